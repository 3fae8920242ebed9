import { MEM1, MEM1_SIZE } from '../common/ranges';
import { encodeBranch, wordsToBytes } from '../ppc/instruction';
import type { Connection } from '../rsp/connection';
import { fromHex } from '../rsp/packet';
import type { ConsoleLink } from './console-link';
import { BOUNCE_ROOM, type PatchQueue, SCRATCH, writePatches } from './patch-queue';

const ROUTINE = SCRATCH + 0x40;
const FRAME = 0xa0;
const READ_PC = 'p40';
/** Breakpoints that interrupts and other threads may run into before the routine is done. */
const MAX_STRAY_STOPS = 200;

const dForm = (opcode: number, rD: number, rA: number, value: number): number =>
  (opcode << 26) | (rD << 21) | (rA << 16) | (value & 0xffff);
const store = (register: number, offset: number): number => dForm(36, register, 1, offset);
const load = (register: number, offset: number): number => dForm(32, register, 1, offset);

/** LR, CTR, XER and CR: the instructions that move each to r0, and back. */
const SPECIALS = [
  [0x7c0802a6, 0x7c0803a6],
  [0x7c0902a6, 0x7c0903a6],
  [0x7c0102a6, 0x7c0103a6],
  [0x7c000026, 0x7c0ff120],
] as const;

/** Calls `flush(MEM1, MEM1_SIZE)` with every register kept on the stack, then goes to the bounce. */
function assemble(flush: number): Buffer {
  const code = [
    dForm(37, 1, 1, -FRAME), // stwu r1
    store(0, 8),
    dForm(47, 3, 1, 0x20), // stmw r3
    ...SPECIALS.flatMap(([from], i) => [from, store(0, 12 + i * 4)]),
    dForm(15, 3, 0, MEM1 >>> 16), // lis r3
    dForm(15, 4, 0, MEM1_SIZE >>> 16), // lis r4
  ];
  const branchTo = (target: number): number => encodeBranch(ROUTINE + code.length * 4, target) ?? 0;
  code.push(branchTo(flush) | 1);
  code.push(
    ...SPECIALS.flatMap(([, to], i) => [load(0, 12 + i * 4), to]),
    dForm(46, 3, 1, 0x20), // lmw r3
    load(0, 8),
    dForm(14, 1, 1, FRAME), // addi r1
  );
  return wordsToBytes(...code, branchTo(SCRATCH));
}

/**
 * Has the halted game write its data cache out to RAM, which is all that the stub can see. The
 * game itself saves and restores its registers and returns to `pc`, so it comes to no harm if the
 * link drops half-way.
 */
export async function flushDataCache(
  { connection, link, patches }: { connection: Connection; link: ConsoleLink; patches: PatchQueue },
  flush: number,
  pc: number,
): Promise<void> {
  const routine = assemble(flush);
  patches.openBounce(pc);
  patches.spread(writePatches(ROUTINE, routine));
  for (let stops = 0; ; stops++) {
    await link.go(stops === 0 ? `c${ROUTINE.toString(16)}` : 'c', false);
    patches.moved(false);
    const answer = await connection.request(READ_PC);
    const stoppedAt = fromHex(answer);
    if (stoppedAt?.equals(wordsToBytes(SCRATCH))) break;
    if (!stoppedAt || stops === MAX_STRAY_STOPS) throw connection.refuse(READ_PC, answer);
  }
  patches.bounce();
  patches.spread(patches.restoring(ROUTINE, routine.length));
  patches.closeBounce(BOUNCE_ROOM);
}
