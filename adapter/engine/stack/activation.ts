import { LINK_REGISTER } from '../../../symbols/model';
import { isCalleeSaved, isFixedRegister, STACK_POINTER } from '../../flow/abi';
import { backChainPlan, inRegister, type UnwindPlan } from '../../flow/unwind/plan';
import { isFrameless } from '../code/function-flows';
import type { MachineState, RegisterHome } from '../game/game-state';
import type { InterruptFrame, OsCode } from '../game/guest-os';
import { isInHelper, planFromBuild, planFromCode, type Position } from './choose-plan';
import { type Detour, detourAt, DOLPHIN_RETURN } from './detours';
import { Registers } from './registers';

/** How often a stack may fail to rise, as it does at a frameless function, before it is a loop. */
const MOST_STALLS = 8;

interface Start {
  readonly machine: MachineState;
  readonly pc: number;
  readonly inCall: boolean;
  readonly registers: Registers;
  /** Its call may not be an ordinary one, made with the frame in place. */
  readonly irregular: boolean;
  readonly stalls: number;
  /** PC lies just behind a hook, whose patch is running. */
  readonly followsHook?: boolean;
  readonly callers?: MachineState['callers'];
}

/** One call that has not returned: the machine state that its inlined frames share. */
export class Activation implements InterruptFrame {
  readonly machine: MachineState;
  readonly pc: number;
  readonly inCall: boolean;
  readonly registers: Registers;
  private next?: Promise<Activation | undefined>;

  private constructor(
    private readonly start: Start,
    readonly sp: number,
    readonly cfa: number | undefined,
    private readonly plan: UnwindPlan,
    /** The back chain finds a caller, but only the code tells where its registers are. */
    private registerPlan: UnwindPlan | Promise<UnwindPlan> | undefined,
    private readonly detour?: Detour,
  ) {
    ({
      machine: this.machine,
      pc: this.pc,
      inCall: this.inCall,
      registers: this.registers,
    } = start);
  }

  static top(machine: MachineState, stalls = 0): Promise<Activation> {
    const registers = new Registers(machine, (register) => machine.homeOf(register));
    const [{ pc }, { inCall, callers }] = [machine.registers, machine];
    return Activation.create({
      machine,
      pc,
      inCall,
      registers,
      irregular: !inCall,
      stalls,
      callers,
    });
  }

  private static async create(start: Start): Promise<Activation> {
    const { machine, registers } = start;
    const position = positionOf(start);
    const detour = await detourAt(machine, position, registers);
    let plan = planFromBuild(machine, position);
    // The rules can still name r0 once it has been stored, and the JIT has dropped it.
    const holder = plan?.onEntry(LINK_REGISTER)?.base;
    if (typeof holder === 'number' && (await registers.isDropped(holder))) plan = undefined;
    plan = detour?.plan ?? plan;
    // A Gecko code keeps to no convention.
    const isOdd = start.irregular || machine.images.at(position.instruction)?.format === 'Gecko';
    if (!plan && (isOdd || isFrameless(machine.images, position.instruction))) {
      plan = await planFromCode(machine, position, registers);
    }
    const route = plan ?? backChainPlan();
    const sp = (await registers.evaluate(inRegister(STACK_POINTER))) ?? 0;
    const cfa = await registers.evaluate(route.cfa);
    const isSound =
      cfa !== undefined &&
      cfa % 4 === 0 &&
      (!!start.callers || machine.memory.readableLength(cfa, 4) === 4);
    return new Activation(start, sp, isSound ? cfa : undefined, route, plan, detour);
  }

  /** Whether the instruction that it stands at is the one before PC. */
  get isPast(): boolean {
    return this.inCall || this.start.followsHook === true;
  }

  get cfaRule(): UnwindPlan['cfa'] {
    return this.plan.cfa;
  }

  get isIrregular(): boolean {
    return this.start.irregular;
  }

  get osCode(): OsCode | undefined {
    return this.machine.os.codeAt(positionOf(this).instruction);
  }

  caller(): Promise<Activation | undefined> {
    return (this.next ??= this.unwind());
  }

  private async unwind(): Promise<Activation | undefined> {
    if (this.start.callers) return this.listedCaller(this.start.callers);
    const { machine, cfa, sp } = this;
    const stalls = this.start.stalls + (cfa !== undefined && cfa > sp ? 0 : 1);
    const { role, isUnsettled } = this.osCode ?? {};
    if (stalls > MOST_STALLS || (isUnsettled && !this.inCall)) return undefined;
    if (role === 'interrupt') {
      const context = await machine.os.interruptedBy(this);
      return context && Activation.top(context, stalls + 1);
    }
    if (cfa === undefined) return undefined;
    if (this.detour) return this.rejoin(this.detour, cfa, stalls);
    const returnAddress = this.plan.onEntry(LINK_REGISTER);
    const pc = returnAddress && (await this.registers.evaluate(returnAddress));
    if (pc === undefined || !isCode(machine, pc - 4)) return undefined;
    if (cfa < sp && role !== 'stack switch') return undefined;
    if (cfa === sp && this.inCall && (pc === this.pc || !this.registerPlan)) return undefined;

    const irregular = !this.inCall && (await isInHelper(machine, this.pc));
    const registers = new Registers(machine, (register) =>
      this.callerHome(register, cfa, irregular),
    );
    const caller = await Activation.create({
      machine,
      pc,
      inCall: true,
      registers,
      irregular,
      stalls,
    });
    return pc === DOLPHIN_RETURN ? caller.caller() : caller;
  }

  private async listedCaller(listed: readonly (number | null)[]): Promise<Activation | undefined> {
    const { machine, cfa } = this;
    const gap = listed.findIndex((each) => each !== null);
    const pc = listed[gap];
    if (!pc) return undefined;
    // A frame that is missing may have changed any register.
    const registers = new Registers(machine, async (register) =>
      gap > 0 || cfa === undefined ? undefined : this.callerHome(register, cfa, false),
    );
    const callers = listed.slice(gap + 1);
    return Activation.create({
      machine,
      pc,
      inCall: true,
      registers,
      irregular: false,
      stalls: 0,
      callers,
    });
  }

  private async rejoin(
    { plan, rejoins }: Detour,
    sp: number,
    stalls: number,
  ): Promise<Activation | undefined> {
    const { machine } = this;
    const followsHook = typeof rejoins === 'number';
    const pc = followsHook ? rejoins : await this.registers.evaluate(rejoins);
    if (pc === undefined || !isCode(machine, pc)) return undefined;
    const registers = new Registers(machine, async (register) => {
      if (register === STACK_POINTER) return { kind: 'value', value: sp };
      const value = plan.onEntry(register);
      return value && this.registers.locate(value);
    });
    return Activation.create({
      machine,
      pc,
      inCall: false,
      registers,
      irregular: true,
      stalls,
      followsHook,
    });
  }

  private async callerHome(
    register: number,
    cfa: number,
    isHelper: boolean,
  ): Promise<RegisterHome | undefined> {
    if (register === STACK_POINTER) return { kind: 'value', value: cfa };
    if (isFixedRegister(register)) return this.registers.home(register);
    if (!isCalleeSaved(register)) {
      return isHelper && register !== LINK_REGISTER ? this.registers.home(register) : undefined;
    }
    this.registerPlan ??= planFromCode(this.machine, positionOf(this), this.registers);
    const value = (await this.registerPlan).onEntry(register);
    return value && this.registers.locate(value);
  }
}

function positionOf({ pc, inCall }: { pc: number; inCall: boolean }): Position {
  return { instruction: inCall ? pc - 4 : pc, inCall };
}

/** Code can lie outside every image, as a cheat's does, but not in an image's data. */
function isCode({ images, memory }: MachineState, address: number): boolean {
  if (address % 4 !== 0 || memory.readableLength(address, 4) < 4) return false;
  return images.at(address)?.sectionAt(address)?.executable ?? true;
}
