import type { ByteReader } from '../../bytes/byte-reader';

const UNIT_TYPE = { type: 2, skeleton: 4, splitCompile: 5, splitType: 6 };
const LENGTH_IS_64_BIT = 0xffffffff;

export interface UnitHeader {
  readonly offset: number;
  readonly version: number;
  readonly abbreviationsOffset: number;
  /** At the root entry, and confined to the unit. */
  readonly entries: ByteReader;
  /** For a unit that holds one type: its signature and its entry's offset. */
  readonly type?: { readonly signature: bigint; readonly offset: number };
}

/** Moves past the next unit, and returns its bytes from the length field on. */
export function nextUnit(section: ByteReader): ByteReader | undefined {
  // CodeWarrior leaves stray zero bytes between units. A length starts with zeros too, so a
  // header is known by its version.
  for (; section.remaining >= 6; section.offset++) {
    const probe = section.at(section.offset);
    const length = probe.u32();
    if (length === LENGTH_IS_64_BIT) return section.sub(12 + Number(probe.u64()));
    const version = probe.u16();
    const fits = length >= 7 && length <= section.remaining - 4;
    if (fits && version >= 2 && version <= 5) return section.sub(4 + length);
    if (length >>> 24 === 0) continue;
    throw section.damaged('a unit has a header that is not DWARF 2 to 5');
  }
  return undefined;
}

export function is64Bit(unit: ByteReader): boolean {
  return unit.at(unit.offset).u32() === LENGTH_IS_64_BIT;
}

/** @param isTypeUnit It comes from DWARF 4's `.debug_types`. */
export function readUnitHeader(entries: ByteReader, isTypeUnit: boolean): UnitHeader {
  const offset = entries.skip(4);
  const version = entries.u16();
  const kind = version >= 5 ? entries.u8() : 0;
  let addressSize = version >= 5 ? entries.u8() : 0;
  const abbreviationsOffset = entries.u32();
  if (version < 5) addressSize = entries.u8();
  if (addressSize !== 4) throw entries.damaged('a unit has addresses that are not 32-bit');
  if (kind === UNIT_TYPE.skeleton || kind === UNIT_TYPE.splitCompile) entries.skip(8);
  const header = { offset, version, abbreviationsOffset, entries };
  if (!isTypeUnit && kind !== UNIT_TYPE.type && kind !== UNIT_TYPE.splitType) return header;
  return { ...header, type: { signature: entries.u64(), offset: offset + entries.u32() } };
}
