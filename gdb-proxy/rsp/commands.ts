import { RefusedError } from '../errors';
import type { Connection } from './connection';
import { inBackground } from './deferred';
import { fromHex, printable, toHex } from './packet';

const hex = (value: number): string => value.toString(16);

export function writePacket(address: number, bytes: Uint8Array): string {
  return `M${hex(address)},${hex(bytes.length)}:${toHex(bytes)}`;
}

export function breakpointPacket(verb: 'Z' | 'z', address: number): string {
  return `${verb}0,${hex(address)},4`;
}

/** Sends a request that is answered `OK`. The outcome may be awaited late, or not at all. */
export function command(connection: Connection, packet: string): Promise<void> {
  const outcome = connection.request(packet).then((answer) => {
    if (answer === 'OK') return;
    const how = answer === '' ? 'does not support' : `answered ${printable(answer)} to`;
    throw new RefusedError(`${connection.address} ${how} "${printable(packet, 24)}".`);
  });
  return inBackground(outcome);
}

/** One `m`. Undefined where the stub refuses. A stub may give less than was asked for. */
export async function readPiece(
  connection: Connection,
  address: number,
  length: number,
): Promise<Buffer | undefined> {
  const packet = `m${hex(address)},${hex(length)}`;
  const answer = await connection.request(packet);
  const bytes = fromHex(answer);
  if (!bytes?.length) return undefined;
  if (bytes.length > length) throw connection.refuse(packet, answer);
  if (bytes.length === length) return bytes;
  const rest = await readPiece(connection, address + bytes.length, length - bytes.length);
  return rest && Buffer.concat([bytes, rest]);
}

/** The pieces as one, or undefined if any is missing. */
export async function joinPieces(
  reads: Promise<Buffer | undefined>[],
): Promise<Buffer | undefined> {
  if (reads.length === 1) return reads[0];
  const pieces = await Promise.all(reads);
  return pieces.every((piece) => piece !== undefined) ? Buffer.concat(pieces) : undefined;
}
