// The free part of the stack that a call runs on.

import type { Watchpoint } from '../../../gdb-proxy/target';
import { type AddressRange, holds } from '../../../symbols/model';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';

/** What a small function needs, beyond our own frame. */
const LEAST_ROOM = 512;
/** How much of the stack is put back as it was. */
const MOST_RESTORED = 0x8000;
/** A frame that overflows the stack can begin this far beyond its end. */
const GUARD = 0x1000;
/** Changed bytes that lie closer than this are written together. */
const JOINED = 32;

export class StackRoom {
  /** Watched for writes. It shrinks as other data turns out to lie there. */
  private guard?: AddressRange;

  private constructor(
    private readonly frame: AddressRange,
    /** The stack's lowest address, where that is known. */
    private readonly limit: number | undefined,
    private readonly saved: readonly { start: number; bytes: Uint8Array }[],
  ) {
    const [, beyond] = saved;
    this.guard = beyond && limit !== undefined ? { start: beyond.start, end: limit } : undefined;
  }

  /** Rejects where the frame does not fit. */
  static async below(machine: MachineState, frame: AddressRange): Promise<StackRoom> {
    const { memory, abilities, registers } = machine;
    const [, sp = 0] = registers.gpr;
    const { handlerStack = 0 } = abilities;
    const lowest = frame.start - LEAST_ROOM - handlerStack;
    const limit = await limitOf(machine, sp);
    const isInRam = abilities.writable.some(
      (range) => holds(range, lowest) && holds(range, sp - 1),
    );
    if (!isInRam || sp % 8 !== 0)
      throw new UserError('The game has no stack here. Go on to main first.');
    if (limit !== undefined && lowest < limit) {
      throw new UserError(
        `This thread has ${sp - limit} bytes of stack left, and a call needs ${sp - lowest}. Stop in another thread.`,
      );
    }
    // Where the stack's end is not known, anything may lie below our own frame.
    const start = limit === undefined ? frame.start : Math.max(limit, frame.start - MOST_RESTORED);
    // A stub that runs on this stack has overwritten it already, so there only its end is looked at.
    const ranges = [
      handlerStack ? { start: limit ?? start, end: (limit ?? start) + JOINED } : { start, end: sp },
    ];
    if (limit !== undefined && abilities.watchpoints)
      ranges.push({ start: limit - GUARD, end: limit });
    const saved = await Promise.all(
      ranges.map(async (range) => {
        const bytes = await memory.read(range.start, range.end - range.start);
        return bytes ? [{ start: range.start, bytes }] : [];
      }),
    );
    return new StackRoom(frame, limit, saved.flat());
  }

  get watchpoints(): Watchpoint[] {
    const { start = 0, end = 0 } = this.guard ?? {};
    return end > start ? [{ address: start, length: end - start, access: 'write' }] : [];
  }

  /** Whether a write has overflowed the stack. It is then undone. */
  async hasOverflowed(
    { address, length }: { address: number; length: number },
    machine: MachineState,
  ): Promise<boolean> {
    const {
      guard,
      limit = 0,
      saved: [, beyond],
    } = this;
    if (!guard || !beyond || !holds(guard, address)) return false;
    const [, sp = 0] = machine.registers.gpr;
    if (sp >= limit || sp < guard.start) {
      this.guard = { ...guard, start: address + length };
      return false;
    }
    const offset = address - beyond.start;
    await machine.memory.write(address, beyond.bytes.subarray(offset, offset + length));
    return true;
  }

  /** Whether r1 is that of the call, rather than of another thread. */
  holdsCall(sp: number): boolean {
    return sp <= this.frame.start && sp >= (this.limit ?? 0) - GUARD;
  }

  /** Puts back what has changed, and tells whether the call reached the stack's end unwatched. */
  async restore({ memory, abilities }: MachineState): Promise<boolean> {
    const [{ start = 0, bytes = new Uint8Array() } = {}] = this.saved;
    const now = (await memory.read(start, bytes.length)) ?? bytes;
    const runs: AddressRange[] = [];
    for (let at = 0; at < bytes.length; at++) {
      if (now[at] === bytes[at]) continue;
      const isNear = at - (runs.at(-1)?.end ?? -Infinity) < JOINED;
      runs.push({ start: (isNear ? runs.pop()?.start : undefined) ?? at, end: at + 1 });
    }
    await Promise.all(
      (abilities.handlerStack ? [] : runs).map((run) =>
        memory.write(start + run.start, bytes.subarray(run.start, run.end)),
      ),
    );
    return !this.guard && start === this.limit && (runs[0]?.start ?? Infinity) < JOINED;
  }
}

/** An idle OS runs on the stack of the thread that it left, so any thread's may be the one. */
async function limitOf(
  { os, memory, images }: MachineState,
  sp: number,
): Promise<number | undefined> {
  const array = images.symbolAt(sp - 1);
  const [start, end] = ['_stack_end', '_stack_addr'].map((name) => images.addressOf(name));
  const stacks = [
    ...(await os.threads(memory, [])).map(({ stack }) => stack),
    array?.symbol.kind === 'object'
      ? { start: array.start, end: array.start + array.symbol.size }
      : undefined,
    start && end ? { start, end } : undefined,
  ];
  return stacks.find((stack) => holds(stack, sp - 1))?.start;
}
