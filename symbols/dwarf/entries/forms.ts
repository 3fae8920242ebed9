import type { ByteReader } from '../../bytes/byte-reader';
import { Form } from '../constants';

const SIZES = new Int8Array(0x2d).fill(-1);
for (const [size, forms] of [
  [0, [Form.flagPresent, Form.implicitConst]],
  [1, [Form.data1, Form.flag, Form.ref1, Form.strx1, Form.addrx1]],
  [2, [Form.data2, Form.ref2, Form.strx2, Form.addrx2]],
  [3, [Form.strx3, Form.addrx3]],
  [4, [Form.addr, Form.data4, Form.ref4, Form.refAddr, Form.secOffset, Form.strx4, Form.addrx4]],
  [4, [Form.strp, Form.lineStrp, Form.strpSup, Form.refSup4]],
  [8, [Form.data8, Form.ref8, Form.refSig8, Form.refSup8]],
  [16, [Form.data16]],
] as const) {
  for (const form of forms) SIZES[form] = size;
}

/** In bytes, with 32-bit addresses and offsets; -1 where it depends on the value. */
export function fixedSizeOf(form: number): number {
  return SIZES[form] ?? -1;
}

/** The form itself, or for `indirect` the one that the data names. */
export function directForm(reader: ByteReader, form: number): number {
  while (form === Form.indirect) form = reader.uleb();
  return form;
}

export function skipValue(reader: ByteReader, form: number): void {
  const size = fixedSizeOf(form);
  if (size >= 0) reader.skip(size);
  else if (form === Form.string) reader.skipCString();
  else if (form === Form.indirect) skipValue(reader, directForm(reader, form));
  else if (isBlock(form)) reader.skip(blockLength(reader, form));
  else readUnsigned(reader, form);
}

/** The number that a constant, offset, index or reference is stored as. */
export function readUnsigned(reader: ByteReader, form: number): number {
  switch (fixedSizeOf(form)) {
    case 1:
      return reader.u8();
    case 2:
      return reader.u16();
    case 3:
      return reader.u8() * 0x10000 + reader.u16();
    case 4:
      return reader.u32();
    case 8:
      return Number(reader.u64());
  }
  switch (form) {
    case Form.udata:
    case Form.sdata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
      return reader.uleb();
    default:
      throw reader.damaged(`an attribute has the unknown form 0x${form.toString(16)}`);
  }
}

export function isBlock(form: number): boolean {
  return (
    form === Form.exprloc ||
    form === Form.block1 ||
    form === Form.block2 ||
    form === Form.block4 ||
    form === Form.block
  );
}

export function blockLength(reader: ByteReader, form: number): number {
  if (form === Form.block1) return reader.u8();
  if (form === Form.block2) return reader.u16();
  return form === Form.block4 ? reader.u32() : reader.uleb();
}
