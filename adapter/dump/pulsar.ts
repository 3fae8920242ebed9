// Pulsar's `Crash.pul`. Each value follows a tag of four letters.

import { MEM1 } from '../../gdb-proxy/common/ranges';
import type { RegisterName } from '../../gdb-proxy/target';
import { vectorOf } from './crash-log';
import { type Dump, damaged } from './dump';

const [ERROR, NAMED, GPRS, FLOATS, FRAMES, SIZE] = [0x0c, 0x10, 0x38, 0x138, 0x348, 0x3e8];

export const isPulsarCrash = (head: Buffer): boolean => head.toString('latin1', 0, 4) === 'PULD';

export function readPulsarCrash(file: Buffer): Dump {
  if (file.length < SIZE) throw damaged('Crash.pul', `it has ${file.length} bytes of ${SIZE}`);
  const registers = new Map<RegisterName, Uint8Array>();
  const add = (name: RegisterName, at: number, size = 4): unknown =>
    registers.set(name, file.subarray(at, at + size));
  // SRR1 is the game's MSR. The one after it is the handler's.
  for (const [name, index] of [
    ['pc', 0],
    ['msr', 1],
    ['cr', 3],
    ['lr', 4],
  ] as const)
    add(name, NAMED + 8 * index + 4);
  for (let n = 0; n < 32; n++) add(`r${n}`, GPRS + 8 * n + 4);
  for (let n = 0; n < 32; n++) add(`f${n}`, FLOATS + 16 * n + 8, 8);
  const frames = Array.from({ length: (SIZE - FRAMES) / 16 }, (_, n) => ({
    sp: file.readUInt32BE(FRAMES + 16 * n + 4),
    lr: file.readUInt32BE(FRAMES + 16 * n + 12),
  })).filter(({ sp }) => sp !== 0);
  const isFromTop = frames[0]?.sp === file.readUInt32BE(GPRS + 8 + 4);
  const returns = frames.slice(Number(isFromTop)).map(({ lr }) => lr);
  // Mario Kart Wii's id, by which a list of symbols is moved to its region.
  const header = Buffer.concat([file.subarray(4, 8), Buffer.from('01\0\0')]);
  return {
    description: 'Pulsar crash',
    memory: [{ start: MEM1, bytes: header }],
    registers,
    log: {
      vector: vectorOf(file.readUInt16BE(ERROR) || file.readUInt32BE(ERROR)),
      returns,
      places: [],
      code: [],
    },
  };
}
