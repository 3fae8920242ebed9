import { once } from 'node:events';
import { resolve } from 'node:path';
import { resolveTyped } from '../../symbols/build/expand-paths';
import type { Build, Warn } from '../../symbols/model';
import { resolveType } from '../../symbols/model/type-tools';
import { expandTyped } from '../../symbols/typed-path';
import { defaultTarget } from '../config/defaults';
import { roomOf } from '../config/launch-config';
import { saveSnapshot } from '../dump/save-snapshot';
import type { CodePlace } from '../engine/breakpoints/spec';
import { assign, evaluate, type EvaluationContext } from '../engine/expressions';
import type { Caller } from '../engine/expressions/calls/call';
import { UserError } from '../engine/game/errors';
import { hex32 } from '../engine/game/words';
import { Debugger, exitText } from '../engine/session/debugger';
import { dialTo } from '../engine/session/dial';
import { settleOrLeave } from '../engine/session/identity';
import type { Stop as EngineStop } from '../engine/stops/stop';
import { sourceOf } from '../lookup/describe-place';
import type { PlaceSource } from '../lookup/place';
import type {
  Breakpoint,
  BreakpointOptions,
  ConnectOptions,
  Game,
  GameValue,
  LoadedModule,
  ReadOptions,
  Stop,
} from './api';
import { toExpression, toGameValue } from './game-value';

const MAX_FRAMES = 100;

export async function connectGame(
  build: Build,
  address = defaultTarget,
  options: ConnectOptions & { cwd: string; warn: Warn },
): Promise<Game> {
  const { waitForTarget = 0, flushDataCache, onOutput, cwd, warn } = options;
  const dial = dialTo({
    address: expandTyped(address),
    waitFor: waitForTarget * 1000,
    flushDataCache,
    onNotice: warn,
  });
  const target = await dial();
  const debug = new Debugger(await settleOrLeave(build, target), target);
  const game = new ConnectedGame(debug, cwd);
  debug.on('output', (category, text) =>
    category.startsWith('game') ? onOutput?.(text) : warn(text),
  );
  await debug.attach({ showsOutput: onOutput !== undefined, patchRoom: roomOf(options.patchRoom) });
  return game;
}

export class ConnectedGame implements Game {
  private readonly breakpoints = new Map<number, Breakpoint>();
  private groups = 0;
  private endedBecause = 'The game has been detached from.';

  constructor(
    private readonly debug: Debugger,
    private readonly cwd: string,
  ) {
    debug.on('exited', (status) => (this.endedBecause = exitText(status)));
    debug.on('lost', (message) => (this.endedBecause = message));
  }

  get running(): boolean {
    return this.debug.stop === undefined;
  }

  async modules(): Promise<LoadedModule[]> {
    const { modules, abilities } = this.live;
    if (this.running && abilities.accessWhileRunning) await modules.refresh();
    return modules.loaded.map(({ id, name, format, address, known, image, imports }) => ({
      id,
      name,
      format,
      address,
      symbolFile: known?.symbolFile,
      sections: image.sections.map(({ index, name, start, size, executable }) => {
        return { index, name, address: start, size, executable };
      }),
      imports: imports.filter((other) => other !== id),
    }));
  }

  async read(expression: string, { containers }: ReadOptions = {}): Promise<GameValue> {
    const context = await this.context();
    return toGameValue(await evaluate(expression, context), context, containers);
  }

  async call(expression: string, { signal }: { signal?: AbortSignal } = {}): Promise<GameValue> {
    const context = await this.context();
    const caller: Caller = (call) => this.live.control.call(call, signal);
    const value = await evaluate(expression, context, { allowSideEffects: true, caller });
    return resolveType(value.type).kind === 'void' ? null : toGameValue(value, context, true);
  }

  async write(expression: string, value: number | bigint | boolean | string): Promise<void> {
    const context = await this.context();
    const target = await evaluate(expression, context);
    await assign(target, toExpression(value, target, context), context);
  }

  // JavaScript's bit operators give negative numbers for the game's addresses.
  async readMemory(address: number, length: number): Promise<Uint8Array> {
    const bytes = await this.live.game().memory.read(address >>> 0, length);
    if (bytes) return Uint8Array.from(bytes);
    throw new UserError(`The ${length} bytes at ${hex32(address)} are not all in the game's RAM.`);
  }

  async writeMemory(address: number, bytes: Uint8Array): Promise<void> {
    await this.live.game().memory.write(address >>> 0, bytes);
  }

  async setBreakpoint(
    where: string | number | PlaceSource,
    { condition, hitCondition }: BreakpointOptions = {},
  ): Promise<Breakpoint> {
    const group = `library ${++this.groups}`;
    const spec = { place: this.placeOf(where), condition, hitCondition };
    const [added] = await this.live.edit((all) => all.setGroup(group, [spec]));
    const remove = async (): Promise<void> => {
      if (!this.debug.ended.aborted) await this.debug.edit((all) => all.setGroup(group, []));
    };
    if (!added || !(added.status.verified || added.status.pending)) {
      const message = added?.status.message;
      await remove();
      throw new UserError(`The breakpoint cannot be set. ${message}`);
    }
    const breakpoint = { remove };
    this.breakpoints.set(added.status.id, breakpoint);
    return breakpoint;
  }

  async resume(): Promise<void> {
    await this.live.resume();
  }

  async pause(): Promise<Stop> {
    this.live.interrupt();
    return this.waitForStop();
  }

  async waitForStop({ timeoutMs }: { timeoutMs?: number } = {}): Promise<Stop> {
    const debug = this.live;
    if (debug.stop) return this.describe(debug.stop);
    const giveUp = new AbortController();
    const abort = (): void => giveUp.abort();
    const timer =
      timeoutMs === undefined ? undefined : setTimeout(abort, Math.min(timeoutMs, 2 ** 31 - 1));
    debug.ended.addEventListener('abort', abort);
    const [stop] = (await once(debug, 'stopped', giveUp).catch(() => [])) as EngineStop[];
    clearTimeout(timer);
    debug.ended.removeEventListener('abort', abort);
    if (stop) return this.describe(stop);
    throw new UserError(
      debug.ended.aborted ? this.endedBecause : `The game did not stop within ${timeoutMs} ms.`,
    );
  }

  async applyChanges(): ReturnType<Game['applyChanges']> {
    const { functions, notes } = await this.debug.applyChanges();
    return { functions, notes };
  }

  async revertChanges(): Promise<void> {
    await this.debug.revertChanges();
  }

  async saveSnapshot(path: string): Promise<void> {
    await saveSnapshot(this.live, resolveTyped(this.cwd, path));
  }

  detach(): Promise<void> {
    return this.debug.detach();
  }

  private get live(): Debugger {
    if (this.debug.ended.aborted) throw new UserError(this.endedBecause);
    return this.debug;
  }

  private async context(): Promise<EvaluationContext> {
    const { stop, modules, abilities } = this.live;
    if (stop) return stop.contextOf();
    if (abilities.accessWhileRunning) await modules.refresh();
    return { game: this.live.game() };
  }

  private placeOf(where: string | number | PlaceSource): CodePlace {
    if (typeof where === 'number') return { kind: 'instruction', address: where >>> 0 };
    if (typeof where === 'string') return { kind: 'function', name: where };
    return { kind: 'line', path: resolve(this.cwd, where.file), line: where.line };
  }

  private async describe(stop: EngineStop): Promise<Stop> {
    const { kind, crash, breakpointIds = [] } = stop.cause;
    const { sources } = this.debug.build;
    const frames = await (await stop.stackOf()).stack.frames(0, MAX_FRAMES);
    return {
      reason: kind === 'exception' ? kind : kind.endsWith('breakpoint') ? 'breakpoint' : 'pause',
      description: crash?.description,
      breakpoints: breakpointIds.flatMap((id) => this.breakpoints.get(id) ?? []),
      stack: frames.map(({ name, pc, position }) => ({
        name,
        address: pc,
        source: position && sourceOf(sources, position),
      })),
    };
  }
}
