import type { ByteReader } from '../../bytes/byte-reader';
import type { AddressRange, LinkAddress } from '../../model';
import { getOrAdd } from '../lookup';

const PC_RELATIVE = 0x10;

export interface FrameSection {
  readonly data: ByteReader;
  /** Where `.eh_frame` is linked; absent for `.debug_frame`. The two differ in small ways. */
  readonly ehAddress?: LinkAddress;
}

/** What a group of functions has in common: a CIE. */
interface CommonEntry {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnRegister: number;
  readonly hasAugmentationData: boolean;
  readonly pointerEncoding: number;
  readonly instructions: ByteReader;
}

/** The description of one function's frame: an FDE. */
export interface FrameEntry extends AddressRange {
  readonly section: FrameSection;
  readonly common: CommonEntry;
  readonly instructions: ByteReader;
}

/** The entries of one section. Only their extents are kept; one is decoded again when needed. */
export class FrameTable {
  /** The start, end and offset of each entry. */
  private readonly extents: number[] = [];
  private readonly commons = new Map<number, CommonEntry | undefined>();

  constructor(private readonly section: FrameSection) {}

  /** If this throws, the entries before the damage are still there. */
  index(isCode: (address: LinkAddress) => boolean): void {
    const reader = this.section.data.at(0);
    while (reader.remaining >= 4) {
      const { offset } = reader;
      const entry = this.read(reader);
      if (entry && isCode(entry.start)) this.extents.push(entry.start, entry.end, offset);
    }
  }

  /** A pass over a whole game's numbers takes microseconds, far less than sorting them would. */
  at(address: LinkAddress): FrameEntry | undefined {
    const { extents } = this;
    for (let at = 0; at < extents.length; at += 3) {
      if (address < (extents[at] as number) || address >= (extents[at + 1] as number)) continue;
      return this.read(this.section.data.at(extents[at + 2] as number));
    }
    return undefined;
  }

  /** Moves past an entry. Gives nothing for a common one. */
  private read(reader: ByteReader): FrameEntry | undefined {
    const { section, commons } = this;
    const isEh = section.ehAddress !== undefined;
    const body = reader.sub(reader.u32());
    if (body.atEnd) return undefined;
    const idOffset = body.offset;
    const id = body.u32();
    if (id === (isEh ? 0 : 0xffffffff)) return undefined;
    const commonOffset = isEh ? idOffset - id : id;
    const common = getOrAdd(commons, commonOffset, () => readCommonEntry(section, commonOffset));
    if (!common) return undefined;
    const start = readPointer(body, common.pointerEncoding, section);
    const size = readPointer(body, common.pointerEncoding & 0x0f, section);
    if (common.hasAugmentationData) body.skip(body.uleb());
    return { section, common, start, end: start + size, instructions: body };
  }
}

/** Nothing where an unknown augmentation hides the layout of what follows. */
function readCommonEntry(section: FrameSection, offset: number): CommonEntry | undefined {
  const outer = section.data.at(offset);
  const reader = outer.sub(outer.u32());
  reader.skip(4);
  const version = reader.u8();
  const augmentation = reader.cString();
  const hasAugmentationData = augmentation.startsWith('z');
  if (augmentation !== '' && !hasAugmentationData) return undefined;
  if (version >= 4) reader.skip(2);
  const codeAlignment = reader.uleb();
  const dataAlignment = reader.sleb();
  const returnRegister = version === 1 ? reader.u8() : reader.uleb();
  const data = reader.sub(hasAugmentationData ? reader.uleb() : 0);
  let pointerEncoding = 0;
  for (const letter of augmentation) {
    if (letter === 'R') pointerEncoding = data.u8();
    else if (letter === 'L') data.skip(1);
    else if (letter === 'P') readPointer(data, data.u8(), section);
  }
  return {
    codeAlignment,
    dataAlignment,
    returnRegister,
    hasAugmentationData,
    pointerEncoding,
    instructions: reader,
  };
}

export function readPointer(reader: ByteReader, encoding: number, section: FrameSection): number {
  const place = (section.ehAddress ?? 0) + reader.offset;
  const value = readEncoded(reader, encoding & 0x0f);
  // A linker leaves zero in the entry of a function that it discarded.
  const relative = (encoding & 0x70) === PC_RELATIVE && value !== 0;
  return (relative ? place + value : value) >>> 0;
}

function readEncoded(reader: ByteReader, format: number): number {
  if (format === 0x00 || format === 0x03 || format === 0x0b) return reader.u32();
  if (format === 0x01) return reader.uleb();
  if (format === 0x09) return reader.sleb();
  if (format === 0x02) return reader.u16();
  if (format === 0x0a) return reader.i16();
  if (format === 0x04 || format === 0x0c) return Number(BigInt.asUintN(32, reader.u64()));
  throw reader.damaged('an address has an unknown encoding');
}
