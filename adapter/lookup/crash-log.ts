import { stripVTControlCharacters } from 'node:util';
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import type { OpenedBuild } from '../../symbols/build/open-build';
import type { LinkAddress, Program } from '../../symbols/model';
import { describePlace, type Home } from './describe-place';
import { modulesCalled } from './look-up';
import type { Place } from './place';

interface AnnotatedLine {
  readonly text: string;
  /** The addresses on the line that have a name, each once. */
  readonly places: readonly Place[];
}

/** JUTException puts an H after a register's value. */
const WORD = /(?<![\da-z_])(?:0x)?([89][\da-f]{7})h?(?![\da-z_])/gi;
/** JUTException follows an address in a module with a line such as `d_a_bg:1c4 section:1`. */
const IN_MODULE = /(?<!\S)([^\s:]+):([\da-f]{1,8}) section:(\d+)/i;
/** How the SDK, JUTException and libogc head a list of return addresses. */
const STACK_HEADING = /LR\sSave|STACK\sDUMP|back ?trace|call ?stack|stack ?trace/i;
/** A frame's address, its back chain and its return address. */
const STACK_ROW = /[\da-f]{8}:\s+(0x)?[\da-f]{8}\s+(0x)?[\da-f]{8}\s*$/i;
const ENDS_IN_LR = /\bLR\W*$/i;
const ENDS_IN_PC = /\b(SRR0|PC|NIP|at)\W*$/i;

/**
 * Names the addresses in a log. A return address gets the line of its call, as in a stack. Only
 * the log's own words can tell it from a fault on the instruction that follows a call.
 */
export function annotateLog(build: OpenedBuild, log: string): AnnotatedLine[] {
  const faults = new Set<number>();
  let hasSeenStack = false;
  let inStack = false;
  /** Of the last address, which a place in a module repeats. */
  let isReturn = false;
  const lines = stripVTControlCharacters(log).replace(/\n$/, '');
  return (lines === '' ? [] : lines.split('\n')).map((text) => {
    const [, module, offset = '', section] = IN_MODULE.exec(text) ?? [];
    if (module) {
      const places = modulesCalled(build, module).flatMap((home) => {
        const address = addressIn(home.program, Number(section), parseInt(offset, 16));
        return address === undefined ? [] : placeAt(build, home, address, isReturn);
      });
      return { text, places };
    }

    const words = [...text.matchAll(WORD)];
    // A game that has its map on the disc prints names between the rows of a stack.
    if (STACK_HEADING.test(text) || (hasSeenStack && STACK_ROW.test(text))) inStack = true;
    else if (words.length === 0 && /\w/.test(text)) inStack = false;
    hasSeenStack ||= inStack;

    const places = new Map<number, Place>();
    for (const { 1: digits = '', index } of words) {
      const address = parseInt(digits, 16);
      const label = text.slice(Math.max(0, index - 16), index);
      if (ENDS_IN_PC.test(label)) faults.add(address);
      isReturn = ENDS_IN_LR.test(label) || (inStack && !faults.has(address));
      const place = placeAt(build, { program: build.main }, address, isReturn);
      if (isWorthNaming(place) && !places.has(address)) places.set(address, place);
    }
    return { text, places: [...places.values()] };
  });
}

function addressIn({ sections }: Program, index: number, offset: number): LinkAddress | undefined {
  const section = sections.find((each) => each.index === index);
  return section && offset < section.size ? section.address + offset : undefined;
}

function placeAt(build: OpenedBuild, home: Home, address: LinkAddress, isReturn: boolean): Place {
  const afterCall = isReturn && followsCall(home.program, address);
  return describePlace(build, home, address, { afterCall });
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
