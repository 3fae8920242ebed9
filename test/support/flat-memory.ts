import assert from 'node:assert/strict';
import type { Memory } from '../../adapter/engine/game/game-state';

export const RAM = 0x80000000;

/** A buffer as the game's memory, from `RAM` on, for what must only read it. */
export function memoryOf(bytes: Uint8Array): Memory {
  const readableLength = (address: number, limit: number) =>
    address < RAM ? 0 : Math.max(0, Math.min(limit, RAM + bytes.length - address));
  const read = async (address: number, length: number) =>
    readableLength(address, length) === length
      ? Buffer.from(bytes.subarray(address - RAM, address - RAM + length))
      : undefined;
  return {
    read,
    readableLength,
    readWord: async (address) => (await read(address, 4))?.readUInt32BE(),
    anticipate: () => undefined,
    write: () => assert.fail('memory was written'),
  };
}
