import type { LinkerSymbol } from '../model';

export interface ListedSymbol extends LinkerSymbol {
  /** Absent for an absolute symbol. */
  readonly section?: string;
  /** From the start of its section, which is how a module's symbols are placed. */
  readonly offset: number;
}

export interface ListedSection {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly kind: 'code' | 'data' | 'bss';
}

/** What a map or a symbols.txt says, in whichever format. */
export interface Listing {
  /** For people: `CodeWarrior map`. */
  readonly format: string;
  /** Those that are not empty, in the file's order. */
  readonly sections: readonly ListedSection[];
  readonly symbols: readonly ListedSymbol[];
  /** The numbers of the lines that should have been symbols and were not understood. */
  readonly badLines: readonly number[];
  /** The rows of a `.lst` for the game's RELs. */
  readonly inModules?: readonly ModuleRow[];
}

export interface ModuleRow {
  readonly id: number;
  readonly section: number;
  readonly offset: number;
  readonly name: string;
}

/** A symbol of which nothing is known but its address. */
export function pointAt(name: string, address: number, section?: string): ListedSymbol {
  return {
    name,
    address,
    size: 0,
    kind: 'label',
    global: true,
    isPoint: true,
    section,
    offset: address,
  };
}

/** Gives each line, trimmed, to `read`, and lists those that it refuses. Empty ones are left out. */
export function readLines(text: string, read: (line: string) => boolean): number[] {
  return text.split('\n').flatMap((rawLine, index) => {
    const line = rawLine.trim();
    return line === '' || (line.length <= MAX_LINE_LENGTH && read(line)) ? [] : index + 1;
  });
}

/** Thirty times the longest name of a large game. Longer lines are bad lines. */
export const MAX_LINE_LENGTH = 10_000;

export function sectionKind(name: string): ListedSection['kind'] {
  if (/^\.?(text|init|fini)(?!_array)/.test(name)) return 'code';
  return /^\.?s?bss/.test(name) ? 'bss' : 'data';
}

/** Works out sections from what lies in them, for files that do not state their extent. */
export class SectionExtents {
  private readonly extents = new Map<string, { start: number; end: number; code: boolean }>();

  include(name: string, start: number, end: number, code = false): void {
    const extent = this.extents.get(name);
    if (!extent) {
      this.extents.set(name, { start, end, code });
      return;
    }
    extent.start = Math.min(extent.start, start);
    extent.end = Math.max(extent.end, end);
    extent.code ||= code;
  }

  toSections(): ListedSection[] {
    return [...this.extents]
      .filter(([, { start, end }]) => end > start)
      .map(([name, { start, end, code }]) => ({
        name,
        address: start,
        size: end - start,
        kind: code ? 'code' : sectionKind(name),
      }));
  }
}
