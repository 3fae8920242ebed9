import type { MachineState } from '../game/game-state';
import { type Reason, silently } from '../stops/reason';

/** Follows one call at a time from its entry to its return. Of nested ones, the outer counts. */
export class AwaitedCall {
  /** The hook on the return, while a call is under way. */
  pending?: Reason;

  /** @param onReturn Takes the call's first argument. */
  from(entry: number, onReturn: (argument: number) => Promise<void> | void): Reason {
    return silently(entry, ({ registers: { lr, gpr } }: MachineState) => {
      this.pending ??= silently(lr, ({ registers }) => {
        if (registers.gpr[1] !== gpr[1]) return;
        this.pending = undefined;
        return onReturn(gpr[3] ?? 0);
      });
    });
  }

  get hooks(): Reason[] {
    return this.pending ? [this.pending] : [];
  }
}
