// What a linker writes for each kind of reference.
import { SymbolError } from '../errors';

export const Reloc = {
  addr32: 1,
  addr16Lo: 4,
  addr16Ha: 6,
  rel24: 10,
  rel14: 11,
  pltRel24: 18,
  rel32: 26,
  sdaRel16: 32,
  sda21: 109,
  /** Our own, for the distance from an anchor. */
  anchored: 256,
} as const;

export const isSmallData = (type: number): boolean =>
  type === Reloc.sda21 || type === Reloc.sdaRel16;
/** It reaches its target from a base register, if that is near enough. */
export const isBased = (type: number): boolean => isSmallData(type) || type === Reloc.anchored;
export const widthOf = (type: number): number =>
  isSmallData(type) || [3, 4, 5, 6, 25].includes(type) ? 2 : 4;
export const isBranch = (type: number): boolean => [10, 11, 12, 13, 18, 23].includes(type);

/** The most that `farAccess` gives. */
export const FAR_ACCESS_SIZE = 28;

const high = (value: number): number => ((value + 0x8000) >>> 16) & 0xffff;
const dForm = (opcode: number, to: number, base: number, value: number): number =>
  (opcode << 26) | (to << 21) | (base << 16) | (value & 0xffff);

/** Fills in the field at `offset` of bytes that will lie at `start`. Small data is apart. */
export function relocate(
  bytes: Buffer,
  start: number,
  offset: number,
  type: number,
  value: number,
): void {
  const distance = (value - start - offset) | 0;
  const branch = (mask: number): void => {
    const reach = ((mask | 3) + 1) / 2;
    if (distance < -reach || distance >= reach)
      throw new SymbolError(
        `0x${value.toString(16)} is out of a branch's reach from the room for new code.`,
      );
    bytes.writeInt32BE((bytes.readInt32BE(offset) & ~mask) | (distance & mask), offset);
  };
  const half = { 3: value, 4: value, 5: value >>> 16, 6: high(value), 25: value }[type];
  if (half !== undefined) bytes.writeUInt16BE(half & 0xffff, offset);
  else if (type === Reloc.addr32 || type === 24) bytes.writeInt32BE(value | 0, offset);
  else if (type === Reloc.rel32) bytes.writeInt32BE(distance, offset);
  else if (isBranch(type)) branch(type >= 11 && type <= 13 ? 0xfffc : 0x3fffffc);
  else
    throw new SymbolError(
      `Relocations of type ${type} cannot be linked into a running game. Compile without -fpic.`,
    );
}

export function branchBytes(from: number, to: number): Buffer {
  const bytes = Buffer.from([0x48, 0, 0, 0]);
  relocate(bytes, from, 0, Reloc.rel24, to);
  return bytes;
}

/** The instruction by way of one of these registers, where the address is near enough to its value. */
export function nearAccess(
  word: number,
  address: number,
  bases: ReadonlyMap<number, number>,
): number | undefined {
  const [register, base = 0] =
    [...bases].find(([, at]) => address - at >= -0x8000 && address - at < 0x8000) ?? [];
  return register && dForm(word >>> 26, (word >>> 21) & 31, register, address - base);
}

/**
 * Instructions at `start` that do what a based one would, and then go to `back`. They borrow
 * a register on the stack, since an interrupt handler relies on r2 and r13.
 */
export function farAccess(word: number, address: number, start: number, back: number): Buffer {
  const [ADDI, ADDIS, ORI, LWZ, STW, STWU] = [14, 15, 24, 32, 36, 37];
  const [opcode, data] = [word >>> 26, (word >>> 21) & 31];
  const spare = data === 12 ? 11 : 12;
  const words =
    opcode === ADDI
      ? [dForm(ADDIS, data, 0, address >>> 16), dForm(ORI, data, data, address)]
      : [
          dForm(STWU, 1, 1, -16),
          dForm(STW, spare, 1, 8),
          dForm(ADDIS, spare, 0, high(address)),
          dForm(opcode, data, spare, address),
          dForm(LWZ, spare, 1, 8),
          dForm(ADDI, 1, 1, 16),
        ];
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((each, index) => bytes.writeInt32BE(each, 4 * index));
  return Buffer.concat([bytes, branchBytes(start + bytes.length, back)]);
}
