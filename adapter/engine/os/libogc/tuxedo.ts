// The kernel of libogc 3. SPRG2 names the running thread, and SPRG3 the one that owns the FPU.
import { op } from '../../../../gdb-proxy/ppc/assemble';
import { once } from '../../../../symbols/collections';
import { FIRST_FLOAT_REGISTER, holds } from '../../../../symbols/model';
import { isFloatRegister } from '../../../flow/abi';
import {
  type FrameRegisters,
  isPointer,
  type MachineState,
  type Memory,
} from '../../game/game-state';
import {
  type CrashHandler,
  followList,
  type GuestOs,
  type InterruptFrame,
  type KeptContext,
  type ListedThread,
  type OsCode,
  type OsThread,
  type ThreadState,
} from '../../game/guest-os';
import type { ImageSet } from '../../game/image-set';
import { type ContextLayout, SavedContext } from '../../stack/saved-context';
import { currentThreadAddress } from '../../threads/threads';
import { contextsOn, IN_FRAME, offsetsIn, routines } from './layout';

const CONTEXT = {
  pc: 0,
  msr: 4,
  cr: 8,
  lr: 0xc,
  ctr: 0x10,
  xer: 0x14,
  gpr: 0x18,
  fpscr: 0x98,
  fpr: 0xa0,
};
const THREAD = { ctx: 0, next: 0x2c0, state: 0x2c4, suspend: 0x2c6, prio: 0x2c8 };
const STATES: readonly (ThreadState | undefined)[] = [
  undefined,
  'finished',
  'ready',
  'waiting',
  'waiting',
];
const LOWEST_PRIORITY = 0x7f;
/** How deep in its handlers' own stack a crash is looked for. */
const STACK_REACH = 0x1000;
const FIRST_UNSAVED = 14;
const INTERRUPT_HANDLER = 'PPCExcptIrqHandler';

export function openTuxedo(images: ImageSet): GuestOs | undefined {
  const list = images.addressOf('s_firstThread');
  const hasKernel = list !== undefined && images.addressOf(INTERRUPT_HANDLER) !== undefined;
  return hasKernel ? new Tuxedo(images, [list]) : undefined;
}

class Tuxedo implements GuestOs {
  readonly calls = { waits: ['KThrQueueBlock', 'KThreadJoin', 'KThreadSleepTicks'] };
  private readonly layout = once(() => {
    const at = offsetsIn(this.images, 'PPCContext', CONTEXT);
    const context: ContextLayout = { ...at, fpscr: at.fpscr + 4, size: at.fpr + 32 * 8 };
    return { context, thread: offsetsIn(this.images, 'KThread', THREAD) };
  });
  private readonly routines = once(() => [
    ...routines(this.images, op.rfi, [INTERRUPT_HANDLER, 'PPCExcptDefaultHandler'], 'interrupt'),
    ...routines(this.images, op.rfi, ['PPCExcptFpuHandler', 'PPCExcptDefaultScHandler']),
  ]);

  constructor(
    private readonly images: ImageSet,
    readonly globals: readonly [list: number],
  ) {}

  async threads(memory: Memory, expected: readonly number[]): Promise<OsThread[]> {
    for (const address of expected) memory.anticipate(address + this.layout().thread.next, 12);
    const threads = await followList(await memory.readWord(this.globals[0]), (at) =>
      this.thread(memory, at),
    );
    // The kernel keeps them by priority, which changes.
    return threads.sort(
      (a, b) => Number(b.name === 'main') - Number(a.name === 'main') || a.address - b.address,
    );
  }

  async thread(memory: Memory, address: number | undefined): Promise<ListedThread | undefined> {
    const at = this.layout().thread;
    if (!isPointer(memory, address)) return undefined;
    const [next = 0, ...halves] = await Promise.all(
      [at.next, at.state, at.suspend, at.prio].map((offset) => memory.readWord(address + offset)),
    );
    const [code = 0, suspensions, priority = 0] = halves.map((word = 0) => word >>> 16);
    const state = STATES[code];
    if (!state || priority > LOWEST_PRIORITY + 1) return undefined;
    const isIdle = priority > LOWEST_PRIORITY;
    return {
      address,
      name: isIdle
        ? 'idle'
        : address === this.images.addressOf('s_mainThread')
          ? 'main'
          : undefined,
      isIdle,
      state: suspensions ? 'suspended' : state,
      // As `LWP_CreateThread` takes it.
      priority: Math.max(LOWEST_PRIORITY - priority, 0),
      next,
    };
  }

  async runningThread(machine: MachineState): ReturnType<GuestOs['runningThread']> {
    const { memory } = machine;
    const [first, named] = await Promise.all([
      memory.readWord(this.globals[0]),
      machine.specialRegister('sprg2'),
    ]);
    if (!isPointer(memory, first)) return undefined;
    // Where the stub lacks SPRG2, it is the first that can run, as the scheduler has it.
    const all = named === undefined ? await followList(first, (at) => this.thread(memory, at)) : [];
    const running = named ?? all.find(({ state }) => state === 'ready')?.address;
    return { main: this.images.addressOf('s_mainThread') ?? first, running };
  }

  /** @param handler That of an interrupt which has yet to save the callee-saved registers. */
  async contextOf(
    machine: MachineState,
    thread: number,
    handler?: FrameRegisters | 'floats',
  ): Promise<MachineState | undefined> {
    const {
      context,
      thread: { ctx },
    } = this.layout();
    const fpuOwner = await machine.cpu.specialRegister('sprg3');
    return SavedContext.read(machine, thread + ctx, context, (saved) => ({
      thread,
      inCall: !handler && saved.getUint32(context.pc) === saved.getUint32(context.lr),
      floats: fpuOwner === thread ? 'cpu' : fpuOwner === undefined ? 'lost' : 'saved',
      elsewhere: (register) =>
        typeof handler === 'object' &&
        register >= FIRST_UNSAVED &&
        register < FIRST_FLOAT_REGISTER &&
        handler.home(register),
    }));
  }

  async floatContext(machine: MachineState): Promise<MachineState | undefined> {
    const thread = await currentThreadAddress(machine);
    return thread ? this.contextOf(machine, thread, 'floats') : undefined;
  }

  codeAt(address: number): OsCode | undefined {
    const { symbol, start } = this.images.symbolAt(address) ?? {};
    const name = symbol?.name ?? '';
    if (start === address && ['KThreadExit', 'exit'].includes(name)) return { role: 'thread base' };
    if (name === '__PPCContextJump') return { isUnsettled: true };
    return this.routines().find((routine) => holds(routine, address));
  }

  async interruptedBy({
    machine,
    pc,
    sp,
    registers,
  }: InterruptFrame): Promise<MachineState | undefined> {
    if (this.codeAt(pc)?.name !== INTERRUPT_HANDLER) return this.crashed(machine, sp + IN_FRAME);
    const thread = await currentThreadAddress(machine);
    return thread ? this.contextOf(machine, thread, registers) : undefined;
  }

  crashHandlers(): CrashHandler[] {
    const address = this.images.addressOf('__libogc_panic');
    const read: CrashHandler['read'] = async (machine) => {
      const [number = 0, saved = 0] = machine.registers.gpr.slice(3);
      const [dar = 0, dsisr = 0, context] = await Promise.all([
        machine.specialRegister('dar'),
        machine.specialRegister('dsisr'),
        this.crashed(machine, saved),
      ]);
      return { vector: number * 0x100, context, dar, dsisr };
    };
    return address === undefined ? [] : [{ address, read }];
  }

  /** The crash handler's frame is a context without its floats. */
  async keptContexts(machine: MachineState): Promise<KeptContext[]> {
    const end = (await machine.memory.readWord(this.images.addressOf('__ppc_excpt_sp') ?? 0)) ?? 0;
    const frameSize = IN_FRAME + this.layout().context.fpscr - 4;
    const frames = await contextsOn(
      machine.memory,
      { start: end - STACK_REACH, end },
      (size) => size === frameSize,
    );
    return Promise.all(
      frames.map(async (frame) => ({ context: await this.crashed(machine, frame) })),
    );
  }

  /** The crash handler keeps all but the floats on its stack. */
  private crashed(machine: MachineState, address: number): Promise<MachineState | undefined> {
    return SavedContext.read(machine, address, this.layout().context, () => ({
      inCall: false,
      floats: 'lost',
      elsewhere: (register) =>
        isFloatRegister(register) &&
        this.floatContext(machine).then((floats) => floats?.homeOf(register)),
    }));
  }
}
