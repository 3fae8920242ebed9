import { basename } from 'node:path';
import type {
  BridgeThread,
  Insight,
  Library,
  StopNews,
  ThreadPlace,
} from '../../gdb-proxy/server/insight';
import type { RegisterName, Target } from '../../gdb-proxy/target';
import { Image } from '../../symbols/image';
import type { Build, Warn } from '../../symbols/model';
import { CpuHalt } from '../engine/cpu-halt';
import { ImageSet } from '../engine/image-set';
import { MemoryCache } from '../engine/memory-cache';
import { HOOK_SLOTS, ModuleHooks } from '../engine/modules/module-hooks';
import { ModuleList } from '../engine/modules/module-list';
import { ModuleTracker, type ModuleChange } from '../engine/modules/module-tracker';
import type { Reason } from '../engine/reason';
import { FragileCode } from '../engine/run/fragile-code';
import { stubStartReasons } from '../engine/run/stub-start';
import { goalInThread } from '../engine/stepping/stepped-call';
import { currentThreadId, readThreads, threadLabel } from '../engine/threads/threads';
import { libraryOf } from './library';
import { savedRegister } from './saved-register';

/** Threads and modules for a gdb client, found as the debugger itself finds them. */
export class ProgramInsight implements Insight {
  readonly hookSlots = HOOK_SLOTS;
  private readonly images: ImageSet;
  private readonly tracker: ModuleTracker;
  private readonly hooks: ModuleHooks;
  private readonly fragileCode: FragileCode;
  private readonly stubStarts: readonly Reason[];
  private armed: readonly Reason[] = [];
  private changes: ModuleChange[] = [];
  private memory: MemoryCache;

  constructor(
    private readonly build: Build,
    private readonly target: Target,
    warn: Warn,
  ) {
    this.images = new ImageSet(Image.ofMainProgram(build.main, basename(build.main.path)));
    this.tracker = new ModuleTracker(build, this.images, new ModuleList(target), warn, (changes) =>
      this.changes.push(...changes),
    );
    this.hooks = new ModuleHooks(this.tracker, this.images);
    this.fragileCode = new FragileCode(this.images, target.abilities.handlerFunctions);
    this.stubStarts = stubStartReasons(this.images, target.abilities);
    this.memory = new MemoryCache(target);
  }

  /** The hooks are always armed, because gdb does not tell of the breakpoints that it has pending. */
  withHooks(wanted: ReadonlySet<number>): ReadonlySet<number> {
    const { abilities } = this.target;
    if (abilities.breakpointSlots === 0) return wanted;
    const { reasons, addresses } = this.hooks.arm([...wanted], abilities);
    this.armed = [...reasons, ...this.stubStarts];
    return new Set([...addresses, ...this.stubStarts.map(({ address }) => address)]);
  }

  async onStop(): Promise<StopNews> {
    this.memory = new MemoryCache(this.target);
    const wasWatched = this.hooks.areComplete && this.armed.length > 0;
    const [halt] = await Promise.all([this.halt(), wasWatched || this.tracker.refresh()]);
    const hit = this.armed.filter(({ address }) => address === halt.registers.pc);
    for (const hook of hit) await hook.onHit(halt);

    const changes = this.changes.splice(0);
    const gone = changes.flatMap(({ kind, module }) => (kind === 'unload' ? module.sections : []));
    return {
      atHook: hit.length > 0,
      librariesChanged: changes.some(({ module }) => libraryOf(module)),
      vacated: gone.map(({ start, size }) => ({ start, end: start + size })),
    };
  }

  refusalAt(address: number): string | undefined {
    return this.fragileCode.refusalAt(address);
  }

  async nextStopOf(threadId?: number): Promise<ThreadPlace | undefined> {
    const threads = await readThreads(await this.halt());
    const thread = threads.find(({ id, current }) =>
      threadId === undefined ? current : id === threadId,
    );
    return thread && goalInThread(await thread.view(), (at) => this.refusalAt(at) !== undefined);
  }

  libraries(): Library[] {
    return this.tracker.loaded.flatMap((module) => libraryOf(module) ?? []);
  }

  async currentThreadId(): Promise<number> {
    return currentThreadId(await this.halt());
  }

  async threads(): Promise<BridgeThread[]> {
    return (await readThreads(await this.halt())).map((thread) => ({
      id: thread.id,
      current: thread.current,
      label: () => threadLabel(thread),
      readRegister: async (name: RegisterName) => savedRegister(await thread.view(), name),
    }));
  }

  private async halt(): Promise<CpuHalt> {
    return new CpuHalt(
      this.target,
      this.build,
      this.images,
      this.memory,
      await this.target.readRegisters(),
    );
  }
}
