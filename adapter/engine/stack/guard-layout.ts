// How a guard lies in memory. It describes itself, since a save state can outlast its session.
import { op } from '../../../gdb-proxy/ppc/assemble';
import { CONDITION_REGISTER, FIRST_FLOAT_REGISTER } from '../../../symbols/model';
import { STACK_POINTER } from '../../flow/abi';
import { type UnwindPlan, type Value, inRegister, plus, storedAt } from '../../flow/unwind/plan';
import type { GameState } from '../game/game-state';
import { viewOf } from '../game/words';

/** A guard works in this register and those above it. */
export const FIRST_SCRATCH = 26;
export const GUARD_FRAME = 48;
const SAVED_CR = 8;
export const savedAt = (register: number): number => 12 + 4 * (register - FIRST_SCRATCH);

/** Another layout would have to start differently. */
export const PROLOGUE = [
  op.stwu(1, -GUARD_FRAME, 1),
  op.stmw(FIRST_SCRATCH, savedAt(FIRST_SCRATCH), 1),
  op.mfcr(31),
  op.stw(31, SAVED_CR, 1),
];
export const EPILOGUE = [
  op.lwz(31, SAVED_CR, 1),
  op.mtcr(31),
  op.lmw(FIRST_SCRATCH, savedAt(FIRST_SCRATCH), 1),
  op.addi(1, 1, GUARD_FRAME),
];

/** The addresses of `site`, `tail` and `end`, before the entry. */
export const HEADER_SIZE = 12;

export interface GuardLayout {
  /** The breakpoint's address, where the game branches to `entry`. */
  readonly site: number;
  readonly entry: number;
  /** Copies of the game's two instructions from `site` on, and the branches back. */
  readonly tail: number;
  readonly end: number;
}

/** Undefined if anything but guards and zeros lies there. */
export async function readGuards({
  memory,
  abilities,
}: GameState): Promise<GuardLayout[] | undefined> {
  const room = abilities.spareVectors;
  const bytes = room && (await memory.read(room.start, room.end - room.start));
  if (!room || !bytes) return undefined;
  const view = viewOf(bytes);
  const word = (at: number): number => (at < room.end ? view.getUint32(at - room.start) : 0);

  const guards: GuardLayout[] = [];
  let start = room.start;
  while (word(start) !== 0) {
    const [site, tail, end] = [word(start), word(start + 4), word(start + 8)];
    const entry = start + HEADER_SIZE;
    const isGuard = PROLOGUE.every((each, index) => word(entry + 4 * index) === each >>> 0);
    if (!isGuard || !(entry < tail && tail < end && end <= room.end && end % 4 === 0))
      return undefined;
    guards.push({ site, entry, tail, end });
    start = end;
  }
  return bytes.subarray(start - room.start).some(Boolean) ? undefined : guards;
}

export const isInGuard = ({ entry, end }: GuardLayout, pc: number): boolean =>
  pc >= entry && pc < end;

/** The game's own registers, while a guard is at `pc`. */
export function planInGuard({ entry, tail }: GuardLayout, pc: number): UnwindPlan {
  const done = pc < tail ? (pc - entry) / 4 : 0;
  const saved = (offset: number): Value => storedAt(plus(inRegister(STACK_POINTER), offset));
  return {
    cfa: plus(inRegister(STACK_POINTER), done > 0 ? GUARD_FRAME : 0),
    onEntry(register) {
      if (register === CONDITION_REGISTER && done >= PROLOGUE.length) return saved(SAVED_CR);
      const isScratch = register >= FIRST_SCRATCH && register < FIRST_FLOAT_REGISTER;
      return isScratch && done >= 2 ? saved(savedAt(register)) : inRegister(register);
    },
  };
}
