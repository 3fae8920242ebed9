// Gives a patch its addresses and its bytes.
import { SymbolError } from '../errors';
import type { LinkAddress, Program } from '../model';
import type { Part, Patch, Target } from './patch';
import { branchBytes, FAR_ACCESS_SIZE, farAccess, isBased, nearAccess, relocate } from './relocate';

/** Code may count on the low bits of an address, as the compiler has aligned it. */
const MOST_ALIGNMENT = 4096;

/** Where earlier patches have put each new function and variable first. Pointers to it may be anywhere. */
export type Homes = ReadonlyMap<string, number>;

/** Which parts take room, and where in it. */
export function layOut(
  patch: Patch,
  homes: Homes,
): { offsets: Map<Part, number>; size: number; alignment: number } {
  const offsets = new Map<Part, number>();
  let [size, alignment] = [0, 32];
  const shared = new Set<string | undefined>();
  for (const part of patch.parts.values()) {
    const { piece, id, original, isWritten } = part;
    const hasPlace =
      original !== undefined || (id !== undefined && (homes.has(id) || shared.has(id)));
    if (!isWritten || (piece.kind !== 'function' && hasPlace)) continue;
    shared.add(id);
    const step = Math.min(Math.max(piece.section?.alignment ?? 8, 4), MOST_ALIGNMENT);
    alignment = Math.max(alignment, step);
    const start = size + ((((piece.offset - size) % step) + step) % step);
    offsets.set(part, start);
    size = start + patch.sizeOf(part);
  }
  return { offsets, size, alignment };
}

/** A patch with its room. */
export interface PlacedPatch {
  readonly patch: Patch;
  readonly copies: ReadonlyMap<Part, number>;
  /** Its own new functions and variables included. */
  readonly homes: Homes;
}

export interface Surroundings {
  /** Of a program that is in memory. */
  readonly addressOf: (program: Program, address: LinkAddress) => number | undefined;
  /** What r13 and r2 hold. */
  readonly smallDataBases: ReadonlyMap<number, number>;
}

export interface LinkedPart extends Part {
  /** What refers to it leads here. */
  readonly home: number;
  /** Where its bytes are: for a changed function, not its home. */
  readonly address: number;
  /** Present where it `isWritten`. */
  readonly bytes?: Buffer;
}

export function link(
  { patch, copies, homes }: PlacedPatch,
  { addressOf, smallDataBases }: Surroundings,
): LinkedPart[] {
  const homeOf = (target: Target): number => {
    const address =
      'program' in target
        ? addressOf(target.program, target.address)
        : target.original === undefined
          ? (homes.get(target.id ?? '') ?? copies.get(target))
          : addressOf(patch.program, target.original);
    if (address === undefined)
      throw new SymbolError(
        `${patch.program.path} in memory lacks a section that the change needs.`,
      );
    return address;
  };
  const bytesOf = (part: Part, start: number): Buffer => {
    const { change, piece } = part;
    const bytes = Buffer.concat([change.after.bytesOf(piece)], patch.sizeOf(part));
    let spare = piece.size;
    for (const reference of change.after.references.of(piece)) {
      const { offset, type, addend, base } = reference;
      const target = patch.targets.get(reference) ?? part;
      // A jump table leads into the copy that runs, and so does a call that no other object can make.
      const inside =
        addend !== 0 && 'piece' in target && target.piece.kind === 'function'
          ? copies.get(target)
          : undefined;
      const value = ((inside ?? homeOf(target)) + addend) >>> 0;
      if (!isBased(type)) {
        relocate(bytes, start, offset, type, value);
        continue;
      }
      const at = offset - (offset % 4);
      const word = bytes.readUInt32BE(at);
      const near = nearAccess(
        word,
        value,
        base
          ? new Map([[(word >>> 16) & 31, homeOf(patch.targets.get(base) ?? part) + base.addend]])
          : smallDataBases,
      );
      if (near !== undefined) {
        bytes.writeInt32BE(near, at);
        continue;
      }
      bytes.set(branchBytes(start + at, start + spare), at);
      bytes.set(farAccess(word, value, start + spare, start + at + 4), spare);
      spare += FAR_ACCESS_SIZE;
    }
    return bytes.subarray(0, spare);
  };
  return [...patch.parts.values()].map((part) => {
    const home = homeOf(part);
    const address = copies.get(part) ?? home;
    return { ...part, home, address, bytes: part.isWritten ? bytesOf(part, address) : undefined };
  });
}
