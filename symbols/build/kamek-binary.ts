import { basename } from 'node:path';
import { groupBy } from '../collections';
import { hasDwarf } from '../dwarf';
import { hasDwarf1 } from '../dwarf1';
import { type ElfFile, linkerSymbolsOf, openElf } from '../elf';
import { parseElf } from '../elf/elf-file';
import { readWholeFile } from '../files';
import type { KamekBinary } from '../kamek/binary';
import { KamekLayout } from '../kamek/layout';
import { piecesOf } from '../kamek/pieces';
import type { Listing } from '../maps/listing';
import type { Warn } from '../model';
import { addAbsoluteListing } from './add-listing';
import { type Binary, rawBinary, type RawSection } from './binary';
import { orWarn, warnOfFirst } from './warnings';

/** Clear of zero, of the console's memory, and of the addresses of objects that are not placed. */
export const BLOCK_LINK_ADDRESS = 0x4000_0000;
const BLR = Buffer.from('4e800020', 'hex');

export interface KamekFiles {
  readonly path: string;
  readonly binary: KamekBinary;
  /** Where a static link lies. */
  readonly linkedAt?: number;
  /** Those that it may have been linked from. */
  readonly objects: readonly string[];
}

/** Kamek's output as a program, with the names and the debug info of its objects. */
export function kamekBinary(files: KamekFiles, map: Listing | undefined, warn: Warn): Binary {
  const { path, binary, linkedAt } = files;
  const { bytes, codeSize = 4 * Math.ceil((bytes.lastIndexOf(BLR) + 1) / 4) || bytes.length } =
    binary;
  const base = linkedAt ?? BLOCK_LINK_ADDRESS;
  const problems: string[] = [];
  const objects = files.objects.flatMap(
    (each) =>
      orWarn(
        (text) => problems.push(text),
        () => readObject(each),
      ) ?? [],
  );
  const { offsets, unexplained } = new KamekLayout({ ...binary, codeSize }, linkedAt ?? 0, objects);

  const placed = [...offsets].sort(([, a], [, b]) => a - b);
  const winners = new Map<string, number>();
  const parts = [...groupBy(placed, ([{ object }]) => object)].map(([object, pieces]) => {
    const sections = pieces.flatMap(([piece, at]) =>
      [...piece.offsets].map(([{ index }, offset]) => [index, base + at + offset] as const),
    );
    return openElf(object.path, { sections: new Map(sections), winners });
  });
  // The first weak copy is the one in use, unless there is a global one.
  const defined = parts
    .flatMap(({ symbols }) => symbols)
    .filter(({ address = 0 }) => address >= base);
  for (const { name, binding, address = 0 } of defined) {
    if (binding === 'global' || (binding === 'weak' && !winners.has(name)))
      winners.set(name, address);
  }
  const symbols = parts
    .flatMap((part) =>
      linkerSymbolsOf(part).map((symbol) => ({
        ...symbol,
        origin: symbol.origin ?? basename(part.path),
      })),
    )
    .filter(
      ({ name, kind, global, address }) =>
        !global || kind === 'function' || winners.get(name) === address,
    );

  const ends = placed.map(([{ size }, at]) => at + size);
  const textEnd = Math.max(codeSize, ...ends.filter((_, index) => placed[index]?.[0].isCode));
  const end = Math.max(bytes.length + (binary.bssSize ?? 0), ...ends);
  const sections = (
    [
      ['.text', 'code', 0, textEnd],
      ['.data', 'data', textEnd, bytes.length],
      ['.bss', 'bss', bytes.length, end],
    ] as const
  ).map(([name, kind, from, to], index): RawSection => {
    const own = kind === 'bss' ? undefined : bytes.subarray(from, to);
    return { index: index + 1, name, kind, address: base + from, size: to - from, bytes: own };
  });

  const problem = whatIsLacking(files, parts, unexplained, map !== undefined);
  // An object that cannot be read matters only if code is left over.
  if (unexplained > 0 && problems.length > 0) warnOfFirst(warn, problems);
  else if (problem) warn(problem);
  const whole = {
    ...rawBinary(
      path,
      sections.filter(({ size }) => size > 0),
    ),
    symbols,
    parts,
  };
  const listed = map?.symbols.map((each) => ({
    ...each,
    address: each.address + base - (linkedAt ?? 0),
  }));
  return map && listed
    ? addAbsoluteListing(whole, { ...map, sections: [], symbols: listed })
    : whole;
}

/** Reads all that the layout will, so that a damaged one is found here. */
function readObject(path: string): ElfFile | undefined {
  const elf = parseElf(readWholeFile(path), path);
  return elf.relocatable && elf.symbols.length > 0 && piecesOf(elf).length > 0 ? elf : undefined;
}

function whatIsLacking(
  { path }: KamekFiles,
  parts: readonly ElfFile[],
  unexplained: number,
  hasMap: boolean,
): string | undefined {
  if (parts.length === 0) {
    const has = hasMap ? 'only the names in its map' : 'no symbols';
    return `The objects that ${path} was linked from were not found, so it has ${has}. Build it again, or name their folder with "objects".`;
  }
  if (unexplained > 0) {
    return `${unexplained} bytes of the code in ${path} are in none of its objects, and have no lines. Build it again.`;
  }
  if (parts.some((part) => hasDwarf(part) || hasDwarf1(part))) return undefined;
  return `The objects of ${path} have no debug info, only names. For source lines and variables, add -g to the compiler's flags.`;
}
