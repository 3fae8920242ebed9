import { memoize } from '../collections';
import type { LinkerSymbol } from '../model';
import {
  type ListedSymbol,
  type Listing,
  MAX_LINE_LENGTH,
  pointAt,
  SectionExtents,
  sectionKind,
} from './listing';

const HEADING = /^(?:(\S+) section layout|(\.(?:text|init|data)))$/;
const TREE_ROW = /^\d+\] (\S+) \((\w+),(\w+)\) found in (.*)/;
/** Offset, size, address, a file offset from GC 2.7 on, and an alignment except for inner labels. */
const LAYOUT_ROW =
  /^([\da-f]{8})\s+([\da-f]{1,8})\s+([\da-f]{8})\s+(?:[\da-f]{8}\s+)?(?:(\d+)\s+)?(\S.*)/i;
/** Dolphin also takes an address, with or without a size, and a name. */
const SHORT_ROW = /^([\da-f]{8})\s+(?:([\da-f]{6,8})\s+)?(\S.*)/i;
const INNER_LABEL = / \(entry of [^\t]*?\)(?=\s|$)/;
const MEMORY_ROW = /^(\S+)\s+([\da-f]{8})\s+([\da-f]{8})\s+[\da-f]{8}/i;
const GENERATED_ROW = /^(\S+)\s+([\da-f]{8})$/i;
const LAYOUT_NOISE = /^(UNUSED|Starting|address|-+$|#|\/\/)/;

/**
 * Reads a CodeWarrior linker map or a Dolphin symbol map, which imitates one. In Dolphin's, the
 * first column repeats the address and a name may be demangled, with spaces in it.
 */
export function parseLinkerMap(text: string): Listing {
  return new LinkerMapReader(/^\s*(Link map of|Starting\s+Virtual)/m.test(text)).read(text);
}

class LinkerMapReader {
  private readonly symbols: ListedSymbol[] = [];
  private readonly extents = new SectionExtents();
  private readonly objectName = memoize(objectName);
  private readonly badLines: number[] = [];
  /** What the link tree says, by name and object. Only it tells functions and locals apart. */
  private readonly tree = new Map<string, { isFunction: boolean; isLocal: boolean }>();

  constructor(private readonly fromCodeWarrior: boolean) {}

  read(text: string): Listing {
    const isHeadless = !this.fromCodeWarrior && !/ section layout|^\s*\.text\s*$/m.test(text);
    let readRow = isHeadless
      ? this.layoutReader('.text')
      : (line: string) => this.readTreeRow(line);
    text.split('\n').forEach((rawLine, index) => {
      const line = rawLine.trim();
      if (line === '') return;
      const heading = line.endsWith('layout') || line.startsWith('.') ? HEADING.exec(line) : null;
      const section = heading?.[1] ?? heading?.[2];
      if (section) readRow = this.layoutReader(section);
      else if (line === 'Memory map:') readRow = (row) => this.readMemoryRow(row);
      else if (line === 'Linker generated symbols:') readRow = (row) => this.readGeneratedRow(row);
      else if (line.length > MAX_LINE_LENGTH || !readRow(line)) this.badLines.push(index + 1);
    });
    const { symbols, badLines } = this;
    const format = this.fromCodeWarrior ? 'CodeWarrior map' : 'Dolphin map';
    return { format, sections: this.extents.toSections(), symbols, badLines };
  }

  private readTreeRow(line: string): boolean {
    const [, name, type, scope, origin = ''] = TREE_ROW.exec(line) ?? [];
    if (type === 'func' || scope === 'local') {
      const facts = { isFunction: type === 'func', isLocal: scope === 'local' };
      this.tree.set(`${name} ${this.objectName(origin)}`, facts);
    }
    return true;
  }

  private layoutReader(section: string): (line: string) => boolean {
    if (/^\.(note|debug|line|comment)/.test(section)) return () => true;
    const isCode = sectionKind(section) === 'code';
    return (line) => this.readLayoutRow(line, section, isCode);
  }

  private readLayoutRow(line: string, section: string, isCode: boolean): boolean {
    const row = LAYOUT_ROW.exec(line);
    if (!row) return this.readShortRow(line, section, isCode) || LAYOUT_NOISE.test(line);
    const offset = parseInt(row[1] ?? '', 16);
    const size = parseInt(row[2] ?? '', 16);
    const address = parseInt(row[3] ?? '', 16);
    const { name, origin, isInner } = this.splitName(row[5] ?? '', row[4]);
    if (name.startsWith('*')) return true;

    const facts = this.tree.size > 0 ? this.tree.get(`${name} ${origin}`) : undefined;
    const start = this.fromCodeWarrior && offset <= address ? address - offset : address;
    this.extents.include(section, start, address + size, facts?.isFunction);
    // The row that opens an object's share of a section, and the compiler's own anchors.
    if (name === section || name.startsWith('.')) return true;

    let kind: LinkerSymbol['kind'] = 'object';
    if (isInner || size === 0) kind = 'label';
    else if (facts?.isFunction || isCode) kind = 'function';
    const global = !facts?.isLocal;
    this.symbols.push({ name, address, size, kind, global, origin, section, offset });
    return true;
  }

  private readShortRow(line: string, section: string, isCode: boolean): boolean {
    const [, addressText = '', sizeText, name] = SHORT_ROW.exec(line) ?? [];
    if (!name || this.fromCodeWarrior) return false;
    const [address, size] = [parseInt(addressText, 16), parseInt(sizeText ?? '0', 16)];
    const point = pointAt(name, address, section);
    if (size > 0) this.extents.include(section, address, address + size);
    const kind = isCode ? 'function' : 'object';
    this.symbols.push(size > 0 ? { ...point, size, kind, isPoint: false } : point);
    return true;
  }

  private splitName(
    rest: string,
    alignment: string | undefined,
  ): { name: string; origin?: string; isInner: boolean } {
    // A map that went through an editor may have lost its tabs; a mangled name has no spaces.
    const inner = rest.includes('(entry of ') ? INNER_LABEL.exec(rest) : null;
    const spaced = this.fromCodeWarrior && alignment !== '0' && !rest.includes('\t');
    const end = inner?.index ?? rest.indexOf(spaced ? ' ' : '\t');
    if (end < 0) return { name: rest, isInner: false };
    const origin = this.objectName(rest.slice(end + (inner?.[0].length ?? 0)));
    return { name: rest.slice(0, end).trimEnd(), origin, isInner: inner !== null };
  }

  private readMemoryRow(line: string): boolean {
    const [, name, address = '', size = ''] = MEMORY_ROW.exec(line) ?? [];
    const [start, length] = [parseInt(address, 16), parseInt(size, 16)];
    if (name && length > 0) this.extents.include(name, start, start + length);
    return true;
  }

  private readGeneratedRow(line: string): boolean {
    const [, name, value = ''] = GENERATED_ROW.exec(line) ?? [];
    const address = parseInt(value, 16);
    if (name) this.symbols.push({ name, address, size: 0, kind: 'label', global: true, offset: 0 });
    return true;
  }
}

/** The object of `file.o` or `library.a file.o`. */
function objectName(origin: string): string | undefined {
  const name = origin.trim().replace(/^.*?\.(a|lib) +/i, '');
  return name === '' || name === 'Linker Generated Symbol File' ? undefined : name;
}
