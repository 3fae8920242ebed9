import { ByteReader } from '../bytes/byte-reader';
import { lastAtOrBefore } from '../collections';
import { SectionType, type ElfFile, type ElfSection } from '../elf';
import { SymbolError } from '../errors';
import { isSourceName } from '../file-names';
import type { Warn } from '../model';
import { Attribute, SHORTEST_ENTRY, Tag } from './constants';
import { readEntry, type Entry } from './entry';
import { NameDigest } from './name-digest';
import { hasCode, readUnitHeaders, type UnitHeader } from './unit-headers';

/** What one run of the compiler wrote: a source file's header, then those of included files. */
export interface UnitGroup {
  readonly headers: readonly [UnitHeader, ...UnitHeader[]];
  readonly start: number;
  readonly end: number;
}

export function debugSectionOf(elf: ElfFile): ElfSection | undefined {
  return elf.sections.find(
    ({ name, size, type }) =>
      name === '.debug' && size > 0 && type !== SectionType.nobits && type !== SectionType.null,
  );
}

/** The DWARF 1 of one ELF file, read piece by piece. It knows nothing of where code was linked. */
export class DebugFile {
  private readonly section: ElfSection | undefined;
  private foundGroups: UnitGroup[] | undefined;
  private readonly loaded = new Map<number, ByteReader>();
  private readonly digests = new Map<UnitGroup, NameDigest | undefined>();
  private lines: ByteReader | undefined;
  private fragments: Map<number, string> | undefined;
  private hasWarned = false;

  /** @param isOneObject False where the file may be linked from many. */
  constructor(
    readonly elf: ElfFile,
    private readonly warn: Warn,
    private readonly isOneObject = false,
  ) {
    this.section = debugSectionOf(elf);
  }

  /** Undefined where the work meets damage, which is reported once for the file. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SymbolError)) throw error;
      if (!this.hasWarned) this.warn(error.message);
      this.hasWarned = true;
      return undefined;
    }
  }

  damaged(problem: string, offset: number): SymbolError {
    return new ByteReader(Buffer.alloc(0), this.what, offset).damaged(problem);
  }

  get groups(): readonly UnitGroup[] {
    return (this.foundGroups ??= this.readGroups());
  }

  /** The base names of the files that it has code from, in lower case. */
  sourceNames(): string[] {
    const headers = this.groups.flatMap((group) => group.headers);
    return [...new Set(headers.filter(hasCode).map(({ baseName }) => baseName))];
  }

  groupAt(offset: number): UnitGroup {
    const group = this.groups[lastAtOrBefore(this.groups, offset, ({ start }) => start)];
    if (group && offset < group.end) return group;
    throw this.damaged('a reference leads nowhere', offset);
  }

  entryAt(offset: number): Entry {
    return readEntry(this.readerAt(offset), offset);
  }

  children(parent: Entry): Entry[] {
    return this.entriesIn(parent.end, parent.sibling, (tag) => tag !== Tag.padding);
  }

  /** The entries of one level of the tree. Those that are not wanted are never decoded. */
  entriesIn(start: number, end: number, wanted: (tag: number) => boolean): Entry[] {
    const entries: Entry[] = [];
    for (let offset = start; offset + SHORTEST_ENTRY <= end;) {
      const reader = this.readerAt(offset);
      const position = reader.offset;
      const length = Math.max(reader.u32(), 4);
      let next = offset + length;
      if (next > end) throw this.damaged('an entry runs past its parent', offset);
      const tag = length < SHORTEST_ENTRY ? Tag.padding : reader.u16();
      if (wanted(tag)) {
        reader.offset = position;
        const entry = readEntry(reader, offset);
        entry.sibling = Math.min(entry.sibling, end);
        entries.push(entry);
        next = Math.max(next, entry.sibling);
      } else if (tag !== Tag.padding && length >= 12 && reader.u16() === Attribute.sibling) {
        next = Math.max(next, Math.min(reader.u32(), end));
      }
      offset = next;
    }
    return entries;
  }

  digestOf(group: UnitGroup): NameDigest | undefined {
    if (!this.digests.has(group)) {
      const digest = this.attempt(() => new NameDigest(this.unrelocated(group), this.what));
      this.digests.set(group, digest);
    }
    return this.digests.get(group);
  }

  lineTableAt(offset: number): ByteReader | undefined {
    const section = this.elf.section('.line');
    if (!section) return undefined;
    this.lines ??= new ByteReader(this.elf.relocated(section), this.elf.describe(section));
    return this.lines.at(offset);
  }

  /** The name of the weak symbol that later compilers give a type's entry. */
  fragmentName(offset: number): string | undefined {
    if (!this.fragments) {
      this.fragments = new Map();
      const index = this.section?.index;
      const symbols = this.elf.selectSymbols((home, isLocal) => home === index && !isLocal);
      for (const { value, name } of symbols) this.fragments.set(value, name);
    }
    return this.fragments.get(offset);
  }

  private get what(): string {
    return `.debug of ${this.elf.path}`;
  }

  /** The reader is shared, so it is good until the next call. */
  private readerAt(offset: number): ByteReader {
    const { elf, section } = this;
    // A relocatable file is small, and has to be relocated whole.
    const group = elf.relocatable ? undefined : this.groupAt(offset);
    const base = group?.start ?? 0;
    let reader = this.loaded.get(base);
    if (!reader) {
      const bytes = group ? this.unrelocated(group) : section && elf.relocated(section);
      reader = new ByteReader(bytes ?? Buffer.alloc(0), this.what);
      this.loaded.set(base, reader);
    }
    reader.offset = offset - base;
    return reader;
  }

  private unrelocated({ start, end }: UnitGroup): Buffer {
    return this.elf.source.read((this.section?.offset ?? 0) + start, end - start);
  }

  private readGroups(): UnitGroup[] {
    const { elf, section } = this;
    const headers: UnitHeader[] = [];
    if (section) this.attempt(() => elf.source.batch(() => readUnitHeaders(elf, section, headers)));
    const groups: { headers: [UnitHeader, ...UnitHeader[]]; start: number; end: number }[] = [];
    for (const header of headers) {
      const last = groups.at(-1);
      const isIncluded = !isSourceName(header.baseName) || header.path === last?.headers[0].path;
      if (last && (this.isOneObject || isIncluded)) {
        last.headers.push(header);
        last.end = header.end;
      } else {
        groups.push({ headers: [header], start: header.start, end: header.end });
      }
    }
    return groups;
  }
}
