import { setTimeout as delay } from 'node:timers/promises';
import { TargetError } from '../../../gdb-proxy/errors';
import { inBackground } from '../../../gdb-proxy/rsp/deferred';
import type { Sample } from '../../../gdb-proxy/target';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import { isInVector } from '../game/vectors';
import { hex32 } from '../game/words';
import { Process } from '../run/process';
import { CallStack } from '../stack/call-stack';
import { type Leaf, Profile } from './profile';
import { SampledState } from './sampled-state';
import { StackPages } from './stack-pages';

const INTERVAL_MS = 1;
const MAX_FRAMES = 200;
/** Half an hour's, and about 20 MB of file. */
const MAX_SAMPLES = 1_500_000;
const MAX_KNOWN_STACKS = 50_000;

/** Looks at a running game many times a second, and never halts it. */
export class Profiler {
  readonly profile: Profile;
  private readonly pages: StackPages;
  private readonly threadNames = new Map<number, string>();
  /** Most samples repeat an earlier one, and need no unwinding. */
  private readonly known = new Map<string, Leaf>();
  /** It is replaced whenever code comes or goes. */
  private names?: object;
  private isStopping = false;
  private readonly done: Promise<void>;

  constructor(private readonly process: Process) {
    if (!process.target.sample) {
      throw new UserError(
        'Only Dolphin can be profiled, and not through the bridge: the game has to be read while it runs.',
      );
    }
    this.profile = new Profile(process.build.sources);
    this.pages = new StackPages(process.look().memory, process.os.globals);
    this.done = inBackground(this.run());
  }

  async stop(): Promise<Profile> {
    this.isStopping = true;
    await this.done;
    return this.profile;
  }

  private async run(): Promise<void> {
    let last: number | undefined;
    while (!this.isStopping && this.profile.sampleCount < MAX_SAMPLES) {
      const { ranges } = this.pages;
      const [now, pause] = [performance.now(), delay(INTERVAL_MS)];
      try {
        const sample = await this.process.target.sample?.(ranges);
        const leaf = sample && (await this.leafOf(sample, StackPages.reader(ranges, sample)));
        // The time that a first unwinding takes is ours, and not the game's.
        if (leaf)
          this.profile.add(leaf, Math.min(now - (last ?? now - INTERVAL_MS), 3 * INTERVAL_MS));
        last = sample && now;
      } catch (error) {
        // What it has so far outlasts the session.
        if (error instanceof TargetError) return;
        throw error;
      }
      await pause;
    }
  }

  private async leafOf(
    sample: Sample,
    read: ReturnType<typeof StackPages.reader>,
  ): Promise<Leaf | undefined> {
    const {
      pc,
      lr,
      gpr: [, sp = 0],
    } = sample;
    if (isInVector(pc)) return this.profile.leafOf([{ name: '(exception vectors)' }]);
    const returns = this.pages.follow(sp, read);
    if (!returns) return undefined;
    const { names } = this.process.images;
    if (names !== this.names || this.known.size > MAX_KNOWN_STACKS) this.known.clear();
    this.names = names;
    const key = [pc, lr, sp, ...returns.slice(1)].join();
    return (
      this.known.get(key) ?? this.unwind(new SampledState(this.process.look(), sample, read), key)
    );
  }

  private async unwind(machine: MachineState, key: string): Promise<Leaf> {
    const { os, images, memory } = machine;
    const [kernel, frames] = await Promise.all([
      os.runningThread(machine),
      new CallStack(machine).frames(0, MAX_FRAMES),
    ]);
    const handler = frames.findIndex(({ lookupPc }) => os.codeAt(lookupPc)?.role === 'interrupt');
    const { running = 0 } = kernel ?? {};
    const isIdle = kernel && (running === 0 || (await os.thread(memory, running))?.isIdle);
    // What a handler has interrupted is no caller of its.
    const own = handler >= 0 ? frames.slice(0, handler + 1) : isIdle ? [] : frames;
    const root =
      handler >= 0
        ? '(interrupts)'
        : isIdle
          ? '(idle)'
          : `thread ${await this.nameOf(running, machine)}`;
    const calls = own.toReversed().map(({ name, lookupPc, position, function: owner, inlined }) => {
      const image = images.at(lookupPc)?.original;
      const module = image === images.main ? undefined : image?.name;
      return { name, module, position, declaration: inlined ? undefined : owner?.declaration };
    });
    const leaf = this.profile.leafOf([{ name: root }, ...calls]);
    this.known.set(key, leaf);
    return leaf;
  }

  private async nameOf(address: number, machine: MachineState): Promise<string> {
    if (!this.threadNames.has(address)) {
      const thread = (await this.process.threads.read(machine)).find(({ current }) => current);
      const name = (await thread?.name()) ?? hex32(address);
      const isTaken = [...this.threadNames.values()].includes(name);
      this.threadNames.set(address, isTaken ? `${name} ${hex32(address)}` : name);
    }
    return this.threadNames.get(address) ?? '';
  }
}
