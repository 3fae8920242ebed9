import type { ByteReader } from '../../bytes/byte-reader';
import type { AddressRange } from '../../model';
import { At, Tag } from '../constants';
import { getOrAdd } from '../lookup';
import type { DwarfFile } from './dwarf-file';
import type { Entry } from './entry';
import type { RawUnit } from './raw-unit';

const ARANGES_HEADER = 16;
const BASE_SELECTION = 0xffffffff;

// prettier-ignore
const RANGE_KINDS = [
  'end', 'baseIndex', 'indexIndex', 'indexLength', 'offsets', 'base', 'startEnd', 'startLength',
] as const;
// prettier-ignore
const LOCATION_KINDS = [
  'end', 'baseIndex', 'indexIndex', 'indexLength', 'offsets', 'default', 'base', 'startEnd',
  'startLength', 'views',
] as const;
type Kind = (typeof LOCATION_KINDS)[number];

/** The code of a unit, function or block, in the order listed, less what is empty or discarded. */
export function rangesOf(entry: Entry): AddressRange[] {
  const { unit } = entry;
  const ranges: AddressRange[] = [];
  const listOffset = entry.listOffset(At.ranges);
  const start = entry.address(At.lowPc);
  if (listOffset !== undefined) {
    const add = (range?: AddressRange): void => void (range && ranges.push(range));
    if (unit.version < 5) walkPairs(baseOf(unit), unit.file.section('ranges', listOffset), add);
    else walkKinds(unit, unit.file.section('rnglists', listOffset), RANGE_KINDS, add);
  } else if (start !== undefined) {
    ranges.push({ start, end: entry.address(At.highPc) ?? start + (entry.number(At.highPc) ?? 0) });
  }
  return ranges.filter(
    (range) => range.start < range.end && unit.file.addresses.isCode(range.start),
  );
}

/** `.debug_aranges`, by the offset of each unit. Its sets state their length, so no pair ends one. */
export function rangesByUnit(file: DwarfFile): Map<number, AddressRange[]> {
  const found = new Map<number, AddressRange[]>();
  const reader = file.section('aranges', 0);
  while (reader.offset + ARANGES_HEADER <= reader.end) {
    const start = reader.offset;
    const end = start + 4 + reader.u32();
    const [version, unit, addressSize] = [reader.u16(), reader.u32(), reader.u8()];
    if (version !== 2 || addressSize !== 4 || end > reader.end || end < start + ARANGES_HEADER)
      break;
    const ranges = getOrAdd(found, unit, () => []);
    for (reader.offset = start + ARANGES_HEADER; reader.offset + 8 <= end;) {
      const [address, size] = [reader.u32(), reader.u32()];
      if (size > 0 && file.addresses.isCode(address))
        ranges.push({ start: address, end: address + size });
    }
    reader.offset = end;
  }
  return found;
}

export interface ListedLocation {
  /** Absent for the list's default. */
  readonly range: AddressRange | undefined;
  readonly expression: ByteReader;
}

export function locationList(entry: Entry, offset: number): ListedLocation[] {
  const { unit } = entry;
  const modern = unit.version >= 5;
  const reader = unit.file.section(modern ? 'loclists' : 'loc', offset);
  const found: ListedLocation[] = [];
  const add = (range?: AddressRange): void => {
    found.push({ range, expression: reader.sub(modern ? reader.uleb() : reader.u16()) });
  };
  if (modern) walkKinds(unit, reader, LOCATION_KINDS, add);
  else if (unit.dialect === 'codewarrior') walkPairs(codeWarriorBase(entry, offset), reader, add);
  else walkPairs(baseOf(unit), reader, add);
  return found;
}

function baseOf(unit: RawUnit): number {
  return unit.root.address(At.lowPc) ?? 0;
}

/**
 * CodeWarrior's lists count from zero, from the unit or from one of its sections, depending on its
 * version. A function's frame base starts where the function does, which shows the base in use.
 */
function codeWarriorBase(entry: Entry, offset: number): number {
  const { unit } = entry;
  const owner = entry.tag === Tag.subprogram ? entry : entry.enclosingFunction;
  const start = owner?.address(At.lowPc) ?? 0;
  const frameBase = owner?.listOffset(At.frameBase);
  const first = unit.file.section('loc', frameBase ?? offset).u32();
  if (frameBase !== undefined) return start - first;
  return first >= start ? 0 : baseOf(unit);
}

/** A list of DWARF 2 to 4. */
function walkPairs(base: number, reader: ByteReader, add: (range: AddressRange) => void): void {
  for (;;) {
    const [start, end] = [reader.u32(), reader.u32()];
    if (start === 0 && end === 0) return;
    if (start === BASE_SELECTION) base = end;
    else add({ start: base + start, end: base + end });
  }
}

/** A list of DWARF 5. */
function walkKinds(
  unit: RawUnit,
  reader: ByteReader,
  kinds: readonly Kind[],
  add: (range?: AddressRange) => void,
): void {
  let base = baseOf(unit);
  const indexed = (): number => unit.indexedAddress(reader.uleb());
  const direct = (): number => unit.readAddress(reader);
  const sized = (start: number): AddressRange => ({ start, end: start + reader.uleb() });
  for (;;) {
    const kind = kinds[reader.u8()];
    if (kind === undefined) throw reader.damaged('a list has an entry of an unknown kind');
    if (kind === 'end') return;
    if (kind === 'base') base = direct();
    else if (kind === 'baseIndex') base = indexed();
    else if (kind === 'offsets') add({ start: base + reader.uleb(), end: base + reader.uleb() });
    else if (kind === 'startEnd') add({ start: direct(), end: direct() });
    else if (kind === 'indexIndex') add({ start: indexed(), end: indexed() });
    else if (kind === 'startLength') add(sized(direct()));
    else if (kind === 'indexLength') add(sized(indexed()));
    else if (kind === 'default') add();
    else void [reader.uleb(), reader.uleb()];
  }
}
