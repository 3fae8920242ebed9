import type { CoreRegisters, RegisterName } from '../../../gdb-proxy/target';
import { UserError } from '../errors';
import type { Halt } from '../machine';
import type { StopCause } from '../reason';
import { HaltView } from '../stack/halt-view';

export function crashCause(id: string, description: string, context?: Halt): StopCause {
  return { kind: 'exception', text: `${id}: ${description}`, crash: { id, description, context } };
}

/** The registers of a stop inside a handler, with PC put back where things went wrong. */
export class CrashView extends HaltView {
  constructor(
    cpu: Halt,
    private readonly before: { readonly pc: number; readonly msr?: number },
    readonly inCall = false,
  ) {
    super(cpu);
  }

  get registers(): CoreRegisters {
    return { ...this.cpu.registers, ...this.before };
  }

  override async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    if (name in this.before) {
      throw new UserError(`The game is already in its crash handler, so ${name} cannot be set.`);
    }
    await super.writeRegister(name, value);
  }
}
