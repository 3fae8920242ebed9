import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import type { Image } from '../../../symbols/image';
import type { AddressRange } from '../../../symbols/model';
import type { Code } from '../../flow/unwind/plan';
import { isRegisterHelper } from '../../flow/unwind/register-helpers';
import type { Memory } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { viewOf, wordOf } from '../game/words';

const READ_BEHIND = 64;
const READ_AHEAD = 1024;
const MOST_ROUNDS = 12;

/** The code as the build has it, which costs no round trip. A module's is not relocated. */
export function codeOnDisk(images: ImageSet): Code {
  return (address) => {
    const located = images.locate(address);
    const bytes = located?.program.bytesAt(located.link, 4);
    return bytes && wordOf(bytes);
  };
}

/** Gives an analysis the code that is really in memory, fetching what it turns out to need. */
export class CodeReader {
  private readonly chunks: { start: number; view: DataView }[] = [];
  private readonly missed = new Set<number>();

  constructor(private readonly images: ImageSet) {}

  readonly code: Code = (address) => {
    for (const { start, view } of this.chunks) {
      const offset = address - start;
      if (offset >= 0 && offset + 4 <= view.byteLength) return view.getUint32(offset);
    }
    const isHelper = isRegisterHelper(this.images.symbolAt(address)?.symbol.name ?? '');
    const word = isHelper ? codeOnDisk(this.images)(address) : undefined;
    if (word === undefined) this.missed.add(address);
    return word;
  };

  async load(memory: Memory, { start, end }: AddressRange): Promise<void> {
    const length = memory.readableLength(start, end - start);
    const bytes = length > 0 ? await memory.read(start, length) : undefined;
    if (bytes) this.chunks.push({ start, view: viewOf(bytes.slice()) });
  }

  /** Runs `analyse` again until it has had all the code that it asked for. */
  async run<T>(memory: Memory, analyse: (code: Code) => T): Promise<T> {
    for (let round = 1; ; round++) {
      this.missed.clear();
      const result = analyse(this.code);
      const wanted = [...this.missed].filter((address) => memory.readableLength(address, 4) === 4);
      if (wanted.length === 0 || round === MOST_ROUNDS) return result;
      await Promise.all(wanted.map((address) => this.loadAround(memory, address)));
    }
  }

  private loadAround(memory: Memory, address: number): Promise<void> {
    const behind = memory.readableLength(address - READ_BEHIND, 4) === 4 ? READ_BEHIND : 0;
    return this.load(memory, { start: address - behind, end: address + READ_AHEAD });
  }
}

export type WordTest = (word: number, address: number) => boolean;

/** The addresses of some instructions of the main program, from its file. */
export function codeWhere({ sections, program }: Image, test: WordTest): number[] {
  return sections
    .filter(({ executable }) => executable)
    .flatMap(({ start, size }) => wordsWhere(program?.bytesAt(start, size), start, test));
}

export function wordsWhere(code: Uint8Array | undefined, start: number, test: WordTest): number[] {
  const found: number[] = [];
  const view = viewOf(code ?? new Uint8Array());
  for (let offset = 0; offset + 4 <= view.byteLength; offset += 4) {
    if (test(view.getUint32(offset), start + offset)) found.push(start + offset);
  }
  return found;
}

/** Where one function of the main program calls another. */
export function callsBetween(images: ImageSet, caller: string, callee: string): number[] {
  const target = images.addressOf(callee);
  return wordsIn(images, caller, (word, at) => {
    const branch = decodeBranch(word, at);
    return branch?.links === true && branch.target === target;
  });
}

export function wordsIn({ main: { program } }: ImageSet, name: string, test: WordTest): number[] {
  // Only a C++ name needs the search through every symbol.
  const [symbol] = program?.symbols[name.includes('::') ? 'find' : 'named'](name) ?? [];
  return symbol
    ? wordsWhere(program?.bytesAt(symbol.address, symbol.size), symbol.address, test)
    : [];
}
