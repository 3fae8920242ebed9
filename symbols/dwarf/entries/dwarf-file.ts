import { ByteReader } from '../../bytes/byte-reader';
import { type ElfFile, SectionFlag } from '../../elf';
import { returnsStructsInRegisters } from '../../elf/attributes';
import type { Addresses } from '../addresses';
import type { DamageReport } from '../damage';
import { firstWhere, getOrAdd } from '../lookup';
import { type Abbreviation, AbbreviationTable } from './abbreviations';
import type { Entry } from './entry';
import { RawUnit } from './raw-unit';
import { is64Bit, nextUnit, readUnitHeader } from './unit-header';

// prettier-ignore
const SECTIONS = [
  'abbrev', 'str', 'line', 'line_str', 'str_offsets', 'addr', 'ranges', 'rnglists', 'loc', 'loclists',
  'aranges', 'macinfo',
] as const;
type SectionName = (typeof SECTIONS)[number] | 'macro';

/**
 * The debug sections of one file, and where its units start. The bytes are all read at once,
 * which is quick, so that a rebuild during the session takes nothing away.
 */
export class DwarfFile {
  readonly path: string;
  readonly units: RawUnit[] = [];
  returnsStructsInRegisters?: boolean;
  private readonly sections = new Map<SectionName, ByteReader>();
  private readonly strings = new Map<number, string>();
  private readonly typeOffsets = new Map<bigint, number>();

  constructor(
    elf: ElfFile,
    readonly addresses: Addresses,
    readonly damage: DamageReport,
  ) {
    this.path = elf.path;
    damage.guard(elf, undefined, () =>
      elf.source.batch(() => {
        for (const name of SECTIONS) {
          const section = elf.section(`.debug_${name}`);
          const data = section ? elf.relocated(section) : new Uint8Array();
          this.sections.set(name, new ByteReader(data, `.debug_${name} of ${elf.path}`));
        }
        this.sections.set('macro', new ByteReader(joinMacros(elf), `.debug_macro of ${elf.path}`));
        this.readUnits(elf);
        this.returnsStructsInRegisters = returnsStructsInRegisters(elf);
      }),
    );
  }

  /** A new cursor. A section that the file lacks is empty. */
  section(name: SectionName, offset: number): ByteReader {
    return (this.sections.get(name) as ByteReader).at(offset);
  }

  stringAt(offset: number): string {
    let text = this.strings.get(offset);
    if (text === undefined)
      this.strings.set(offset, (text = this.section('str', offset).cString()));
    return text;
  }

  unitHolding(offset: number): RawUnit | undefined {
    return this.units[firstWhere(this.units, (unit) => unit.offset > offset) - 1];
  }

  entryAt(offset: number): Entry | undefined {
    return this.unitHolding(offset)?.entryAt(offset);
  }

  get hasMacros(): boolean {
    return !this.section('macro', 0).atEnd || !this.section('macinfo', 0).atEnd;
  }

  get hasTypeUnits(): boolean {
    return this.typeOffsets.size > 0;
  }

  typeWithSignature(signature: bigint): Entry | undefined {
    const offset = this.typeOffsets.get(signature);
    return offset === undefined ? undefined : this.entryAt(offset);
  }

  /** Type units have sections of their own. Joined on at the end, they share one set of offsets. */
  private readUnits(elf: ElfFile): void {
    // References count from the section of the compile units, which is in no group.
    const read = (pattern: RegExp): Buffer[] =>
      elf.sections
        .filter(({ name }) => pattern.test(name))
        .sort((a, b) => (a.flags & SectionFlag.group) - (b.flags & SectionFlag.group))
        .map((part) => elf.relocated(part));
    const info = read(/^\.z?debug_info$/);
    const parts = [...info, ...read(/^\.z?debug_types$/)];
    const typesStart = info.reduce((size, part) => size + part.length, 0);
    const data = parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
    const section = new ByteReader(data, `.debug_info of ${elf.path}`);
    const shapes = new Map<string, Abbreviation>();
    const tables = new Map<number, AbbreviationTable>();
    for (let bytes = nextUnit(section); bytes; bytes = nextUnit(section)) {
      if (is64Bit(bytes)) {
        this.damage.report(
          is64Bit,
          `${elf.path} has 64-bit DWARF, which is not read. Build without -gdwarf64.`,
        );
        continue;
      }
      const isTypeUnit = bytes.offset >= typesStart;
      const header = this.damage.guard(bytes, undefined, () => readUnitHeader(bytes, isTypeUnit));
      if (!header) continue;
      const at = header.abbreviationsOffset;
      const table = getOrAdd(
        tables,
        at,
        () => new AbbreviationTable(this.section('abbrev', at), shapes),
      );
      if (header.type) this.typeOffsets.set(header.type.signature, header.type.offset);
      this.units.push(new RawUnit(this, header, table));
    }
  }
}

/** A partial link keeps each header's macros in a section of their own, after the units'. */
function joinMacros(elf: ElfFile): Buffer {
  const parts = elf.sections
    .filter(({ name }) => /^\.z?debug_macro$/.test(name))
    .sort((a, b) => (a.flags & SectionFlag.group) - (b.flags & SectionFlag.group));
  const starts = new Map<number | undefined, number>();
  parts.reduce((start, part) => {
    starts.set(part.index, start);
    return start + elf.data(part).length;
  }, 0);
  return Buffer.concat(
    parts.map((part) =>
      elf.relocated(part, (to, addend) => (starts.get(to.section?.index) ?? 0) + to.value + addend),
    ),
  );
}
