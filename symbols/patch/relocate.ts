// What a linker writes for each kind of reference.
import { dForm, op } from '../../gdb-proxy/ppc/assemble';
import { decode } from '../../gdb-proxy/ppc/decode';
import { field } from '../../gdb-proxy/ppc/fields';
import { primaryOpcode, wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import { RelocationType } from '../elf';
import {
  HALF_WORD_RELOCATIONS,
  LONG_BRANCH_RELOCATIONS,
  SHORT_BRANCH_RELOCATIONS,
} from '../elf/constants';
import { SymbolError } from '../errors';

/** A type of our own, for the distance from an anchor. */
export const ANCHORED = 256;

export const isSmallData = (type: number): boolean =>
  type === RelocationType.sda21 || type === RelocationType.sdaRel16;
/** It reaches its target from a base register, if that is near enough. */
export const isBased = (type: number): boolean => isSmallData(type) || type === ANCHORED;
export const widthOf = (type: number): number =>
  isSmallData(type) || HALF_WORD_RELOCATIONS.includes(type) ? 2 : 4;
export const isBranch = (type: number): boolean =>
  LONG_BRANCH_RELOCATIONS.includes(type) || SHORT_BRANCH_RELOCATIONS.includes(type);

/** The most that `farAccess` gives. */
export const FAR_ACCESS_SIZE = 28;

const high = (value: number): number => ((value + 0x8000) >>> 16) & 0xffff;
const rebased = (word: number, base: number, distance: number): number =>
  dForm(primaryOpcode(word))(field(word, 'rD'), base, distance);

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
  const half = {
    [RelocationType.addr16]: value,
    [RelocationType.uaddr16]: value,
    [RelocationType.addr16Lo]: value,
    [RelocationType.addr16Hi]: value >>> 16,
    [RelocationType.addr16Ha]: high(value),
  }[type];
  if (half !== undefined) bytes.writeUInt16BE(half & 0xffff, offset);
  else if (type === RelocationType.addr32 || type === RelocationType.uaddr32)
    bytes.writeInt32BE(value | 0, offset);
  else if (type === RelocationType.rel32) bytes.writeInt32BE(distance, offset);
  else if (isBranch(type)) branch(SHORT_BRANCH_RELOCATIONS.includes(type) ? 0xfffc : 0x3fffffc);
  else
    throw new SymbolError(
      `Relocations of type ${type} cannot be linked into a running game. Compile without -fpic.`,
    );
}

export function branchBytes(from: number, to: number): Buffer {
  const bytes = wordsToBytes(op.b(0));
  relocate(bytes, from, 0, RelocationType.rel24, to);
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
  return register && rebased(word, register, address - base);
}

/**
 * Instructions at `start` that do what a based one would, and then go to `back`. They borrow
 * a register on the stack, since an interrupt handler relies on r2 and r13.
 */
export function farAccess(word: number, address: number, start: number, back: number): Buffer {
  const data = field(word, 'rD');
  const spare = data === 12 ? 11 : 12;
  const bytes =
    decode(word)?.name === 'addi'
      ? wordsToBytes(op.lis(data, address >>> 16), op.ori(data, data, address))
      : wordsToBytes(
          op.stwu(1, -16, 1),
          op.stw(spare, 8, 1),
          op.lis(spare, high(address)),
          rebased(word, spare, address),
          op.lwz(spare, 8, 1),
          op.addi(1, 1, 16),
        );
  return Buffer.concat([bytes, branchBytes(start + bytes.length, back)]);
}
