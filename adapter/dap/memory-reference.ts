import { UserError } from '../engine/game/errors';

/** The address that a request names. With its offset, it may lie outside the address space. */
export function addressOf({
  memoryReference,
  offset = 0,
}: {
  memoryReference: string;
  offset?: number;
}): number {
  const address = /^(0x[\da-f]+|\d+)$/i.test(memoryReference)
    ? Number(memoryReference) + offset
    : NaN;
  if (Number.isSafeInteger(address)) return address;
  throw new UserError(
    `${JSON.stringify(memoryReference)} is not an address. Give one such as 0x80003100.`,
  );
}

export function checkCount(count: number, what: string, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(count) && count >= 0 && count <= most) return count;
  throw new UserError(`Cannot read ${count} ${what}. Ask for a whole number from 0 to ${most}.`);
}

/** Unlike `hex32` it does not wrap, so rows beyond either end of the address space stay in order. */
export function toReference(address: number): string {
  return address < 0 ? String(address) : `0x${address.toString(16).padStart(8, '0')}`;
}
