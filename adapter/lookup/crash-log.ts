import { stripVTControlCharacters } from 'node:util';
import type { OpenedBuild } from '../../symbols/build/open-build';
import type { Program } from '../../symbols/model';
import { decodeBranch } from '../ppc/branch';
import { lookUpAddress } from './look-up';
import type { Place } from './place';

interface AnnotatedLine {
  readonly text: string;
  /** The addresses on the line that have a name, each once. */
  readonly places: readonly Place[];
}

const WORD = /(?<![\da-z_])(?:0x)?([89][\da-f]{7})(?![\da-z_])/gi;
/** How the SDK, JUTException and libogc head a list of return addresses. */
const STACK_HEADING = /LR Save|STACK DUMP|back ?trace|call ?stack|stack ?trace/i;
const ENDS_IN_LR = /\bLR\W*$/i;
const ENDS_IN_PC = /\b(SRR0|PC|NIP|at)\W*$/i;

/**
 * Names the addresses in a log. A return address gets the line of its call, as in a stack. Only
 * the log's own words can tell it from a fault on the instruction that follows a call.
 */
export function annotateLog(build: OpenedBuild, log: string): AnnotatedLine[] {
  const faults = new Set<number>();
  let inStack = false;
  const lines = stripVTControlCharacters(log).replace(/\n$/, '');
  return (lines === '' ? [] : lines.split('\n')).map((text) => {
    const words = [...text.matchAll(WORD)];
    if (STACK_HEADING.test(text)) inStack = true;
    else if (words.length === 0 && /\w/.test(text)) inStack = false;

    const places = new Map<number, Place>();
    for (const { 1: digits = '', index } of words) {
      const address = parseInt(digits, 16);
      const label = text.slice(Math.max(0, index - 16), index);
      if (ENDS_IN_PC.test(label)) faults.add(address);
      const isReturn = ENDS_IN_LR.test(label) || (inStack && !faults.has(address));
      const [place] = lookUpAddress(build, address, isReturn && followsCall(build.main, address));
      if (place && isWorthNaming(place) && !places.has(address)) places.set(address, place);
    }
    return { text, places: [...places.values()] };
  });
}

/** A stack address far past some label of the linker's says nothing. */
function isWorthNaming({ symbol, source }: Place): boolean {
  return (
    source !== undefined || (symbol !== undefined && (symbol.size > 0 || symbol.offset < 0x400))
  );
}

function followsCall(program: Program, address: number): boolean {
  const bytes = program.bytesAt(address - 4, 4);
  return !!bytes && decodeBranch(Buffer.from(bytes).readUInt32BE(), address - 4)?.links === true;
}
