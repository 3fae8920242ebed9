import type { CoreRegisters, RegisterName } from '../../../gdb-proxy/target';
import { registerNumber } from '../../flow/abi';
import { isDeadAt, mayBeHeldAt } from '../../flow/jit/blocks';
import { mayBeHeldAfter } from '../../flow/jit/short-run';
import { writtenRegisters } from '../../flow/register-use';
import type { Code } from '../../flow/unwind/plan';
import type { DropCheck } from '../game/cpu-state';
import type { GameState } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { codeOnDisk, CodeReader } from './code-reader';
import { functionRange } from './function-flows';

/** A dropped register is overwritten before the next branch, so no further on than this. */
const LONGEST_STRAIGHT_RUN = 0x2000;

interface Move {
  readonly from: CoreRegisters;
  /** How the game had got to where it started. */
  readonly previous: DroppedRegisters | undefined;
  /** `step` is one interpreted instruction. Otherwise, the breakpoints in force throughout. */
  readonly by: 'step' | ReadonlySet<number>;
}

/** The registers that a JIT may have dropped at a stop, going by how the game got there. */
export class DroppedRegisters implements DropCheck {
  private readonly move: Move;
  private readonly assigned = new Set<number>();

  constructor(
    private readonly to: CoreRegisters,
    move: Move,
  ) {
    const distance = to.pc - (move.previous?.to.pc ?? NaN);
    const mayCarryOver = distance > 0 && distance <= LONGEST_STRAIGHT_RUN;
    this.move = mayCarryOver ? move : { ...move, previous: undefined };
  }

  onAssigned(name: RegisterName): void {
    const register = registerNumber(name);
    if (register !== undefined) this.assigned.add(register);
  }

  async mayHaveDropped(register: number, { images, memory }: GameState): Promise<boolean> {
    // Nearly every register is cleared by the build's own code, which costs no round trip.
    const onDisk = codeOnDisk(images);
    if (onDisk(this.to.pc) !== undefined && !isDeadAt(onDisk, this.to.pc, register)) return false;
    const reader = new CodeReader(images);
    const range = functionRange(images, this.to.pc);
    if (range) await reader.load(memory, range);
    return reader.run(memory, (code) => this.dropped(register, code, images));
  }

  private dropped(register: number, code: Code, images: ImageSet): boolean {
    const { to } = this;
    const { from, previous, by } = this.move;
    if (this.assigned.has(register) || !isDeadAt(code, to.pc, register)) return false;
    const before = previous?.dropped(register, code, images) ?? false;
    if (by === 'step') return before && !writtenRegisters(code(from.pc) ?? 0).includes(register);
    const range = functionRange(images, to.pc);
    return (
      mayBeHeldAfter(code, { from, to, breakpoints: by }, register, before) ??
      (!range || mayBeHeldAt(code, to.pc, register, range))
    );
  }
}
