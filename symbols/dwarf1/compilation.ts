import type { AddressRange, EnumType, SourceFile, Type, Unit, Variable } from '../model';
import {
  isFunctionTag,
  isNamedEntryTag,
  isNamedTypeTag,
  isRecordTag,
  isVariableTag,
  Tag,
} from './constants';
import type { DebugFile, UnitGroup } from './debug-file';
import type { Entry } from './entry';
import { PlacedFunction } from './functions';
import type { Placement } from './layout';
import { LineTable } from './line-table';
import { Statics } from './statics';
import type { TypeTable } from './types';
import type { UnitHeader } from './unit-headers';

const LANGUAGES: Record<number, Unit['language']> = { 1: 'c', 2: 'c', 4: 'c++' };

/** A source file with its headers' functions, as far as it is in the program. Decoded on demand. */
export class Compilation implements Unit {
  readonly file: SourceFile;
  readonly language: Unit['language'];
  readonly tracksLocations = false;
  readonly debugFile: DebugFile;
  private readonly files = new Map<string, SourceFile>();
  private readonly lineTables = new Map<UnitHeader, LineTable>();
  private topLevel: Map<UnitHeader, Entry[]> | undefined;
  private placedFunctions: PlacedFunction[] | undefined;
  private sortedStatics: Statics | undefined;

  constructor(
    readonly group: UnitGroup,
    readonly typeTable: TypeTable,
    readonly placement: Placement,
    private readonly objectPath: string | undefined,
  ) {
    this.debugFile = typeTable.file;
    this.file = this.fileOf(group.headers[0]);
    this.language = LANGUAGES[group.headers[0].language ?? 0] ?? 'other';
  }

  /** By address. */
  get functions(): readonly PlacedFunction[] {
    return (this.placedFunctions ??= this.group.headers
      .flatMap((header) => this.entriesOf(header).flatMap((entry) => this.place(entry, header)))
      .sort((a, b) => a.entry - b.entry));
  }

  get statics(): Statics {
    return (this.sortedStatics ??= new Statics(
      this.entries(isVariableTag),
      this.entries(isFunctionTag),
      this.placement,
      this.typeTable,
    ));
  }

  get variables(): readonly Variable[] {
    return this.statics.defined;
  }

  get types(): readonly Type[] {
    return this.definitions((name) => !name.startsWith('@'));
  }

  /** Nameless ones too. */
  get enums(): readonly EnumType[] {
    const entries = this.entries((tag) => tag === Tag.enumeration);
    return entries
      .map(({ offset }) => this.typeTable.at(offset))
      .filter((type) => type.kind === 'enum');
  }

  /** The types that it defines, not merely declares, chosen by bare name. */
  definitions(wanted: (name: string) => boolean): Type[] {
    return this.entries(isNamedTypeTag)
      .filter(({ tag, name, byteSize }) => name && wanted(name) && (byteSize || !isRecordTag(tag)))
      .map(({ offset }) => this.typeTable.at(offset));
  }

  functionsIn({ start, end }: AddressRange): PlacedFunction[] {
    return this.functions.filter(({ ranges: [own] }) => own.start < end && own.end > start);
  }

  fileOf({ path }: UnitHeader): SourceFile {
    const { objectPath } = this;
    const file = this.files.get(path) ?? (objectPath ? { path, objectPath } : { path });
    this.files.set(path, file);
    return file;
  }

  lineTable(header: UnitHeader): LineTable {
    let table = this.lineTables.get(header);
    if (!table) {
      const { debugFile } = this;
      const [file, offset] = [this.fileOf(header), header.lineTable];
      const read = (at: number): LineTable => new LineTable(file, debugFile.lineTableAt(at));
      table = offset === undefined ? undefined : debugFile.attempt(() => read(offset));
      this.lineTables.set(header, (table ??= new LineTable(file)));
    }
    return table;
  }

  private place(entry: Entry, header: UnitHeader): PlacedFunction[] {
    const { tag, lowPc: start, highPc: end } = entry;
    if (!isFunctionTag(tag) || !start || !end || end <= start) return [];
    // Where GNU ld drops a weak function, the entry's start is that of another unit's copy.
    const { code } = header;
    if (code && code.end > code.start && (start < code.start || start >= code.end)) return [];
    const range = this.placement.code({ start, end });
    return range ? [new PlacedFunction(this, header, entry, range)] : [];
  }

  private entries(wanted: (tag: number) => boolean): Entry[] {
    const all = this.group.headers.flatMap((header) => this.entriesOf(header));
    return all.filter(({ tag }) => wanted(tag));
  }

  private entriesOf(header: UnitHeader): Entry[] {
    const { debugFile } = this;
    this.topLevel ??= new Map(
      this.group.headers.map((each) => [
        each,
        debugFile.attempt(() => debugFile.entriesIn(each.children, each.end, isNamedEntryTag)) ??
          [],
      ]),
    );
    return this.topLevel.get(header) ?? [];
  }
}
