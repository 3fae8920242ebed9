// The kernel of libogc 1.8 to 2.x, and of libogc2.
import { op } from '../../../../gdb-proxy/ppc/assemble';
import { decode } from '../../../../gdb-proxy/ppc/decode';
import { field } from '../../../../gdb-proxy/ppc/fields';
import { wordsToBytes } from '../../../../gdb-proxy/ppc/instruction';
import { once } from '../../../../symbols/collections';
import { qualifiedName } from '../../../../symbols/demangle';
import { type AddressRange, CONDITION_REGISTER, holds } from '../../../../symbols/model';
import { isCalleeSaved, isFloatRegister, STACK_POINTER } from '../../../flow/abi';
import { callsBetween, codeOnDisk, wordsIn, type WordTest } from '../../code/code-reader';
import {
  type FrameRegisters,
  isPointer,
  type MachineState,
  type Memory,
} from '../../game/game-state';
import type {
  CrashHandler,
  GuestOs,
  InterruptFrame,
  KeptContext,
  OsCode,
  OsThread,
} from '../../game/guest-os';
import type { ImageSet } from '../../game/image-set';
import { wordOf } from '../../game/words';
import { type ContextLayout, SavedContext } from '../../stack/saved-context';
import { currentThreadAddress } from '../../threads/threads';
import { contextsOn, IN_FRAME, offsetsIn, routines } from './layout';

/** `frame_context`, which holds a parked thread, or on the stack, interrupted code. */
// prettier-ignore
const CONTEXT = {
  SRR0: 4, SRR1: 8, GPR: 0xc, CR: 0xac, LR: 0xb0, CTR: 0xb4, XER: 0xb8, MSR: 0xbc, DAR: 0xc0,
  state: 0xc4, FPR: 0xc8, FPSCR: 0x1c8,
};
const THREAD = { cur_prio: 0x10, cur_state: 0x20, entry: 0x98, stack: 0xa0, stack_size: 0xa4 };
const USUAL_CONTEXT_OFFSET = 0xf0;
const TABLE = { max_nodes: 8, local_table: 0x10 };
const LARGEST_HANDLER_FRAME = 0x400;
const FLOATS_SAVED = 1;
/** Dormant and suspended. */
const SUSPENDED = 3;
const TRANSIENT = 4;
const MAX_THREADS = 256;
/** These two move to a stack of their own, and keep the frame's address in r14. */
const ON_OWN_STACK = ['irq_exceptionhandler', 'dec_exceptionhandler'];
const FIRST_UNSAVED = 16;

export function openLwp(images: ImageSet): GuestOs | undefined {
  const names = ['_lwp_thr_objects', '_thr_main', '_thr_executing', '_thr_allocated_fp'];
  const globals = names.flatMap((name) => images.addressOf(name) ?? []);
  return globals.length === names.length ? new Lwp(images, globals) : undefined;
}

class Lwp implements GuestOs {
  readonly calls = {
    waits: ['LWP_ThreadSleep', 'LWP_CondWait', 'LWP_CondTimedWait', 'LWP_JoinThread', 'nanosleep'],
    locks: ['_thread_dispatch_disable_level'],
  };
  private readonly layout = once(() => ({
    table: offsetsIn(this.images, '_lwp_objinfo', TABLE),
    thread: offsetsIn(this.images, '_lwpcntrl', { ...THREAD, context: contextOffset(this.images) }),
    context: offsetsIn(this.images, '_excption_frame', CONTEXT),
  }));
  private readonly routines = once(() => [
    ...routines(
      this.images,
      op.rfi,
      [...ON_OWN_STACK, 'fpu_exceptionhandler', 'default_exceptionhandler'],
      'interrupt',
    ),
    ...routines(this.images, op.blr, ['_cpu_context_switch', '_cpu_context_switch_ex']),
  ]);

  constructor(
    private readonly images: ImageSet,
    readonly globals: readonly number[],
  ) {}

  async threads(memory: Memory, expected: readonly number[]): Promise<LwpThread[]> {
    const { table, thread } = this.layout();
    for (const address of expected) memory.anticipate(address, thread.stack_size + 4);
    const [objects = 0, mainAt = 0] = this.globals;
    const [count = 0, slots = 0, main] = await Promise.all(
      [objects + table.max_nodes, objects + table.local_table, mainAt].map((at) =>
        memory.readWord(at),
      ),
    );
    const listed = await Promise.all(
      Array.from({ length: Math.min(count, MAX_THREADS) }, (_, slot) =>
        memory.readWord(slots + 4 * slot),
      ),
    );
    const threads = [...new Set([main, ...listed])].map((address) => this.thread(memory, address));
    return (await Promise.all(threads)).filter((each) => each !== undefined);
  }

  async thread(memory: Memory, address: number | undefined): Promise<LwpThread | undefined> {
    const at = this.layout().thread;
    if (!isPointer(memory, address)) return undefined;
    const [priority, state = 0, entry = 0, stack, size = 0] = await Promise.all([
      memory.read(address + at.cur_prio, 1),
      ...[at.cur_state, at.entry, at.stack, at.stack_size].map((to) =>
        memory.readWord(address + to),
      ),
    ] as const);
    if (!priority || !isPointer(memory, stack)) return undefined;
    const symbol = qualifiedName(this.images.symbolAt(entry)?.symbol.name ?? '');
    const isIdle = symbol === 'idle_func';
    return {
      address,
      name: isIdle ? 'idle' : symbol === '__crtmain' ? 'main' : symbol || undefined,
      isIdle,
      state: state & SUSPENDED ? 'suspended' : state & ~TRANSIENT ? 'waiting' : 'ready',
      // As `LWP_CreateThread` takes it.
      priority: 255 - (priority[0] ?? 0),
      stack: { start: stack, end: stack + size },
    };
  }

  /** The kernel names the next thread some time before it switches, so the stack has the last word. */
  async runningThread({ memory, registers }: MachineState): ReturnType<GuestOs['runningThread']> {
    const [main, named] = await Promise.all(
      this.globals.slice(1, 3).map((at) => memory.readWord(at)),
    );
    if (!isPointer(memory, main)) return undefined;
    const runs = (thread?: LwpThread): boolean =>
      !!thread && holds(thread.stack, registers.gpr[STACK_POINTER] ?? 0);
    if (runs(await this.thread(memory, named))) return { main, running: named };
    return { main, running: (await this.threads(memory, [])).find(runs)?.address ?? named };
  }

  /** @param whole Also gives the floats that a call would not keep, as an interrupt does. */
  async contextOf(
    machine: MachineState,
    thread: number,
    whole = false,
  ): Promise<MachineState | undefined> {
    const {
      thread: { context },
      context: at,
    } = this.layout();
    const fpuOwner = await machine.memory.readWord(this.globals[3] ?? 0);
    return SavedContext.read(
      machine,
      thread + context,
      this.contextLayout(at.LR, at.MSR),
      (saved) => ({
        thread,
        // One that has never run is at the start of its function, with no call behind it.
        inCall: !whole && saved.getUint32(at.LR) !== this.images.addressOf('__lwp_thread_handler'),
        floats:
          fpuOwner === thread ? 'cpu' : saved.getUint16(at.state) & FLOATS_SAVED ? 'saved' : 'lost',
      }),
    );
  }

  async floatContext(machine: MachineState): Promise<MachineState | undefined> {
    const thread = await currentThreadAddress(machine);
    return thread ? this.contextOf(machine, thread, true) : undefined;
  }

  codeAt(address: number): OsCode | undefined {
    if (this.images.symbolAt(address)?.symbol.name === '__lwp_thread_handler')
      return { role: 'thread base' };
    return this.routines().find((routine) => holds(routine, address));
  }

  async interruptedBy({
    machine,
    pc,
    sp,
    registers,
  }: InterruptFrame): Promise<MachineState | undefined> {
    const kept = ON_OWN_STACK.includes(this.codeAt(pc)?.name ?? '')
      ? await registers.read(14)
      : wordsToBytes(sp);
    return kept && this.interrupted(machine, wordOf(kept) + IN_FRAME, registers);
  }

  crashHandlers(): CrashHandler[] {
    const address = this.images.addressOf('c_default_exceptionhandler');
    const read: CrashHandler['read'] = (machine) =>
      this.faultAt(machine, machine.registers.gpr[3] ?? 0);
    return address === undefined ? [] : [{ address, read }];
  }

  /** An interrupt's frame is no crash, and old ones lie all over a stack. */
  async keptContexts(machine: MachineState): Promise<KeptContext[]> {
    const { memory } = machine;
    const thread = await this.thread(memory, await currentThreadAddress(machine));
    const { GPR, FPR } = this.layout().context;
    const isFrame = (size: number, word: (offset: number) => number): boolean =>
      size >= FPR && size <= LARGEST_HANDLER_FRAME && word(IN_FRAME + GPR + 4) === word(0);
    const frames = thread ? await contextsOn(memory, thread.stack, isFrame) : [];
    return Promise.all(frames.map((frame) => this.faultAt(machine, frame)));
  }

  private async faultAt(machine: MachineState, frame: number): ReturnType<CrashHandler['read']> {
    const [number = 0, dar = 0, context] = await Promise.all([
      machine.memory.readWord(frame),
      machine.memory.readWord(frame + this.layout().context.DAR),
      this.interrupted(machine, frame),
    ]);
    return { vector: (number + 1) * 0x100, context, dar, dsisr: 0 };
  }

  /** A handler saves r0 to r15. Its callees keep the rest, and floats stay the thread's own. */
  private interrupted(
    machine: MachineState,
    address: number,
    handler?: FrameRegisters,
  ): Promise<MachineState | undefined> {
    const { SRR0, SRR1 } = this.layout().context;
    return SavedContext.read(machine, address, this.contextLayout(SRR0, SRR1), () => ({
      thread: machine.savedThread,
      inCall: false,
      floats: 'lost',
      elsewhere: (register) =>
        handler &&
        register >= FIRST_UNSAVED &&
        register !== CONDITION_REGISTER &&
        isCalleeSaved(register)
          ? handler.home(register)
          : isFloatRegister(register) &&
            this.floatContext(machine).then((floats) => floats?.homeOf(register)),
    }));
  }

  private contextLayout(pc: number, msr: number): ContextLayout {
    const { GPR, FPR, CR, LR, CTR, XER, FPSCR } = this.layout().context;
    return {
      pc,
      msr,
      gpr: GPR,
      fpr: FPR,
      cr: CR,
      lr: LR,
      ctr: CTR,
      xer: XER,
      fpscr: FPSCR + 4,
      size: FPSCR + 8,
    };
  }
}

type LwpThread = OsThread & { readonly stack: AddressRange };

/** libogc2 has moved it. Without debug info, the dispatcher's own code tells where to. */
function contextOffset(images: ImageSet): number {
  const [call = 0] = callsBetween(images, '__thread_dispatch', '_cpu_context_switch');
  const isArgument: WordTest = (word, at) =>
    at < call &&
    decode(word)?.name === 'addi' &&
    field(word, 'rD') === 4 &&
    field(word, 'rA') !== 0;
  const word = codeOnDisk(images)(wordsIn(images, '__thread_dispatch', isArgument).at(-1) ?? 0);
  return word === undefined ? USUAL_CONTEXT_OFFSET : field(word, 'simm');
}
