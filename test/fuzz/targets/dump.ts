import { snapshotHead } from '../../../adapter/dump/snapshot';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { buildValues } from '../../adapter/engine/values/file-game';
import { reportOn } from '../dumps';
import type { FuzzTarget } from '../target';

/** A snapshot, a Crash.pul, and a small state of each compression. */
export default {
  async seeds() {
    await buildValues();
    const registers = new Map([
      ['pc', wordsToBytes(0x80003148)],
      ['r1', wordsToBytes(0x80000080)],
    ] as const);
    const stop = {
      crash: { id: 'DSI', description: 'x' },
      shown: { pc: 0x80003200, msr: 0, inCall: true },
    };
    const ram = [{ start: 0x80000000, end: 0x80000100 }];
    const state = (size: string, rest: string) =>
      Buffer.from(`${'00'.repeat(8)}${size}${'00'.repeat(12)}${rest}`, 'hex');
    return [
      Buffer.concat([
        snapshotHead({ target: 'Dolphin', registers, stop, threads: [], ram }),
        Buffer.alloc(0x100, 0x80),
      ]),
      Buffer.concat([
        Buffer.from('PULDRMCP'),
        wordsToBytes(0, 2),
        Buffer.alloc(0x3d8, wordsToBytes(0x80003148)),
      ]),
      state('2a000000', '0f00000015c0baadba20050c00110000' + '00'.repeat(4)),
      state(
        '00000000',
        'c0baadba0100000078010001000000000018000000000000000a0000001f41010000404142434445',
      ),
    ];
  },
  run: reportOn,
  shortRuns: 150,
} satisfies FuzzTarget;
