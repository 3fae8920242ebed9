import { groupBy, memoize, once } from '../collections';
import { hasDwarf, readCallFrames, readDwarf } from '../dwarf';
import { hasDwarf1, readDwarf1 } from '../dwarf1';
import { type ElfFile, openElf } from '../elf';
import { sectionsOf } from '../elf/to-model';
import { SymbolError } from '../errors';
import { stemOf } from '../file-names';
import type { Build, DebugInfo, LinkerSymbol, Program, SymbolTable, Warn } from '../model';
import { ObjectLibrary } from '../objects';
import type { Progress } from '../progress';
import { createSymbolTable } from '../symbol-table';
import { type Binary, rawBinary, type RawSection } from './binary';
import { boundPoints } from './bound-points';
import { mergeDebugInfo } from './merged-debug-info';
import { checkedAgainstSymbols } from './separate-dwarf';
import { ignoreWarning, orWarn } from './warnings';

/** Where a program's debug info may be, other than in the program. */
export interface DebugPlaces {
  readonly library: ObjectLibrary;
  /** The objects that may have gone into it. */
  readonly objects: readonly string[];
  readonly progress?: Progress;
  readonly separateFile?: string;
  /** Completes the types that it only declares. */
  readonly typesFrom?: () => DebugInfo;
}

export function createProgram(binary: Binary, places: DebugPlaces, warn: Warn): Program {
  const { path, entry, sections, elf } = binary;
  const symbols = createSymbolTable(binary.symbols, sections);
  // The file is read piece by piece, and a build may replace it meanwhile.
  const bytesAt: Program['bytesAt'] = (address, length) =>
    orWarn(warn, () => binary.bytesAt(address, length));
  const sources = once(() => debugSources({ ...binary, bytesAt }, symbols, places, warn));
  const debug = once(() => mergeDebugInfo(sources()));
  const framesOf = memoize(
    (file?: ElfFile) => file && orWarn(warn, () => readCallFrames(file, warn)),
  );
  const parts = binary.parts?.map((file) => ({
    file,
    path: file.path,
    sections: sectionsOf(file),
  }));
  const partAt = (at: number): ElfFile | undefined =>
    parts?.find((part) =>
      part.sections.some(({ address, size }) => at >= address && at < address + size),
    )?.file;
  return {
    path,
    entry,
    sections,
    symbols,
    bytesAt,
    parts,
    get debug() {
      return debug();
    },
    get hasDebugInfo() {
      return sources().length > 0;
    },
    frameRulesAt: (address) =>
      framesOf(elf)?.(address) ?? framesOf(binary.frames ?? partAt(address))?.(address),
  };
}

/** Richest first. */
function debugSources(
  binary: Binary,
  symbols: SymbolTable,
  { library, objects: candidates, separateFile, typesFrom, progress }: DebugPlaces,
  warn: Warn,
): DebugInfo[] {
  const { elf, bytesAt } = binary;
  const readers = (file: ElfFile): DebugInfo[] => [
    ...(hasDwarf(file) ? [readDwarf(file, warn, { host: elf === file ? undefined : elf })] : []),
    ...(hasDwarf1(file) ? [readDwarf1(file, warn, { symbols, typesFrom, progress })] : []),
  ];
  const sources = (elf && orWarn(warn, () => readers(elf))) ?? [];
  if (binary.parts) {
    const own = binary.parts.flatMap((part) => orWarn(warn, () => readers(part)) ?? []);
    const formats = [...new Set(own.map(({ description }) => description))].join(' and ');
    const description = `${formats} in ${own.length} ${own.length === 1 ? 'object' : 'objects'}`;
    return own.length > 0 ? [mergeDebugInfo(own, description)] : [];
  }

  // A linker that keeps DWARF 1 keeps that of every object.
  const objects = elf && hasDwarf1(elf) ? [] : linkedObjects(binary, candidates);
  if (binary.symbols.length > 0 && objects.some((path) => library.hasDebugInfo(path))) {
    sources.push(library.debugInfoFor({ symbols, bytesAt }, objects, { typesFrom }));
  }

  if (separateFile === undefined) return sources;
  const separate = orWarn(warn, () => {
    const file = openElf(separateFile);
    // umbra's file is made from the objects, so it knows nothing that they do not.
    const byStem = groupBy(file.relocatable ? objects : [], stemOf);
    const isOverruled = (name: string): boolean =>
      byStem.get(stemOf(name))?.some((path) => library.hasDebugInfo(path)) ?? false;
    const found = readers(file);
    if (found.length === 0) {
      throw new SymbolError(`${separateFile} holds no debug info. Build it again.`);
    }
    return found.map((debug) =>
      checkedAgainstSymbols(debug, file.path, symbols, isOverruled, warn),
    );
  });
  return [...sources, ...(separate ?? [])];
}

function linkedObjects(binary: Binary, candidates: readonly string[]): readonly string[] {
  if (!binary.hasAllOrigins) return candidates;
  const origins = new Set(binary.symbols.map(({ origin }) => origin));
  const stems = new Set([...origins].map((origin) => stemOf(origin ?? '')));
  return candidates.filter((path) => stems.has(stemOf(path)));
}

/** Code in the game's memory, named by points that only it can give sizes to. */
export function programFromCode(
  path: string,
  sections: readonly RawSection[],
  points: readonly LinkerSymbol[],
): Program {
  const binary = rawBinary(path, sections);
  const places = { library: new ObjectLibrary(ignoreWarning), objects: [] };
  return createProgram(
    { ...binary, symbols: boundPoints(binary, points).symbols },
    places,
    ignoreWarning,
  );
}

/** For a game that is known by nothing but its stub. */
export const NO_BUILD: Build = {
  main: {
    path: '',
    sections: [],
    symbols: createSymbolTable([], []),
    debug: mergeDebugInfo([]),
    hasDebugInfo: false,
    frameRulesAt: () => undefined,
    bytesAt: () => undefined,
  },
  modules: [],
  sources: { toLocal: () => undefined, filesFor: () => [] },
  modulesWithSource: () => [],
  modulesWithSymbol: () => [],
};
