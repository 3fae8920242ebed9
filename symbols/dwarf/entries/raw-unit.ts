import type { ByteReader } from '../../bytes/byte-reader';
import type { LinkAddress } from '../../model';
import { At, CONVERTED_PRODUCER, Form } from '../constants';
import { once } from '../../collections';
import type { Abbreviation, AbbreviationTable } from './abbreviations';
import type { DwarfFile } from './dwarf-file';
import { Entry } from './entry';
import { EntryTree } from './entry-tree';
import { readUnsigned, skipValue } from './forms';
import type { UnitHeader } from './unit-header';

/** Who wrote a unit, where that changes how it is read. */
export type Dialect = 'standard' | 'codewarrior' | 'umbra' | 'converted';

/** A unit of `.debug_info` as it lies in the file. Its methods throw where it is damaged. */
export class RawUnit {
  readonly offset: number;
  readonly version: number;
  /** Shared by the unit's entries, each of which positions it before reading. */
  readonly cursor: ByteReader;
  private readonly rootOffset: number;
  private knownDialect: Dialect | undefined;
  private knownTree: EntryTree | undefined;
  private knownTypeUnits: ReadonlySet<RawUnit> | undefined;

  constructor(
    readonly file: DwarfFile,
    { offset, version, entries }: UnitHeader,
    private readonly abbreviations: AbbreviationTable,
  ) {
    this.offset = offset;
    this.version = version;
    this.cursor = entries;
    this.rootOffset = entries.offset;
  }

  get root(): Entry {
    return this.entryAt(this.rootOffset);
  }

  get tree(): EntryTree {
    return (this.knownTree ??= new EntryTree(this));
  }

  get producer(): string | undefined {
    return this.root.string(At.producer);
  }

  get dialect(): Dialect {
    return (this.knownDialect ??= dialectOf(this));
  }

  /** This unit, and those that `-fdebug-types-section` moved its types to. */
  get withTypeUnits(): ReadonlySet<RawUnit> {
    if (this.knownTypeUnits) return this.knownTypeUnits;
    const found = new Set<RawUnit>([this]);
    // A set's iterator also visits what is added on the way.
    for (const unit of this.file.hasTypeUnits ? found : []) {
      unit.guard(undefined, () =>
        unit.scan((offset, { attributes, forms }) => {
          const attribute = attributes[forms.indexOf(Form.refSig8)];
          const type = attribute && unit.entryAt(offset).reference(attribute);
          if (type) found.add(type.unit);
        }),
      );
    }
    return (this.knownTypeUnits = found);
  }

  entryAt(offset: number): Entry {
    const { cursor } = this;
    cursor.offset = offset;
    const shape = offset >= this.rootOffset ? this.abbreviations.get(cursor.uleb()) : undefined;
    if (!shape) throw cursor.damaged('a reference leads to no entry');
    return new Entry(this, offset, shape, cursor.offset);
  }

  /** Passes over every entry without decoding any: the cheap way to look for something. */
  scan(visit: (offset: number, shape: Abbreviation, depth: number) => void): void {
    const reader = this.cursor.at(this.rootOffset);
    const { abbreviations } = this;
    let depth = 0;
    do {
      const { offset } = reader;
      const code = reader.uleb();
      if (code === 0) {
        depth--;
        continue;
      }
      const shape = abbreviations.get(code);
      if (!shape) throw reader.damaged('an entry has an unknown abbreviation');
      if (shape.size >= 0) reader.skip(shape.size);
      else for (const form of shape.forms) skipValue(reader, form);
      visit(offset, shape, depth);
      if (shape.hasChildren) depth++;
    } while (depth > 0 && !reader.atEnd);
  }

  /** The entries of a given shape, in order. */
  entriesWhere(wanted: (shape: Abbreviation) => boolean): Entry[] {
    const found: Entry[] = [];
    this.scan((offset, shape) => {
      if (wanted(shape)) found.push(this.entryAt(offset));
    });
    return found;
  }

  /** Runs a decoding step. If the unit proves damaged, warns once and gives the fallback. */
  guard<T>(fallback: T, decode: () => T): T {
    return this.file.damage.guard(this, fallback, decode);
  }

  /** A guarded step that runs on first use. */
  lazy<T>(fallback: T, decode: () => T): () => T {
    return once(() => this.guard(fallback, decode));
  }

  readAddress(reader: ByteReader): LinkAddress {
    return (reader.u32() + this.file.addresses.shift) >>> 0;
  }

  readString(reader: ByteReader, form: number): string | undefined {
    if (form === Form.strp) return this.file.stringAt(reader.u32());
    return this.findString(reader, form)?.cString();
  }

  /** A cursor on the text that a value of a string form holds or refers to. */
  findString(reader: ByteReader, form: number): ByteReader | undefined {
    const { file } = this;
    if (form === Form.string) return reader;
    if (form === Form.strp) return file.section('str', reader.u32());
    if (form === Form.lineStrp) return file.section('line_str', reader.u32());
    if (form !== Form.strx && (form < Form.strx1 || form > Form.strx4)) return undefined;
    const slot = 4 * readUnsigned(reader, form) + this.base(At.strOffsetsBase);
    return file.section('str', file.section('str_offsets', slot).u32());
  }

  indexedAddress(index: number): LinkAddress {
    return this.readAddress(this.file.section('addr', this.base(At.addrBase) + 4 * index));
  }

  indexedList(section: 'loclists' | 'rnglists', index: number): number {
    const base = this.base(section === 'loclists' ? At.loclistsBase : At.rnglistsBase);
    return base + this.file.section(section, base + 4 * index).u32();
  }

  private base(attribute: number): number {
    const base = this.root.sectionOffset(attribute);
    if (base === undefined) throw this.cursor.damaged('an index has no table');
    return base;
  }
}

function dialectOf({ root, version, producer }: RawUnit): Dialect {
  if (producer === CONVERTED_PRODUCER) return 'converted';
  if (producer !== undefined) {
    return /^MW |Metrowerks|CodeWarrior/i.test(producer) ? 'codewarrior' : 'standard';
  }
  return version === 2 && root.string(At.name) === 'debug' ? 'umbra' : 'standard';
}
