import type { CoreRegisters, RegisterName } from '../../../gdb-proxy/target';
import { UserError } from '../game/errors';
import type { MachineState, RegisterHome } from '../game/game-state';
import type { Frame } from '../stack/frame';
import { MachineView } from '../stack/machine-view';
import type { StopCause } from '../stops/reason';

export function crashCause(id: string, description: string, context?: MachineState): StopCause {
  return { kind: 'exception', text: `${id}: ${description}`, crash: { id, description, context } };
}

/** The registers of a stop inside a handler, with PC put back where things went wrong. */
export class CrashView extends MachineView {
  constructor(
    base: MachineState,
    private readonly before: { readonly pc: number; readonly msr?: number },
    readonly inCall = false,
  ) {
    super(base);
  }

  get registers(): CoreRegisters {
    return { ...this.base.registers, ...this.before };
  }

  override async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    if (name in this.before) {
      throw new UserError(`The game is already in its crash handler, so ${name} cannot be set.`);
    }
    await super.writeRegister(name, value);
  }
}

/** At a function's first instruction: its caller, on the line of the call. */
export function viewOfCaller(machine: MachineState): MachineState {
  return new CrashView(machine, { pc: machine.registers.lr }, true);
}

/** The stack from one of its outer frames on. */
export class FrameView extends CrashView {
  constructor(
    machine: MachineState,
    private readonly frame: Frame,
  ) {
    super(machine, { pc: frame.pc }, true);
  }

  override homeOf(register: number): Promise<RegisterHome | undefined> {
    return this.frame.registers.home(register);
  }
}
