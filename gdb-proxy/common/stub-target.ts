import { type LinkLostError, TargetError } from '../errors';
import type { Connection } from '../rsp/connection';
import { inBackground, settlesWithin } from '../rsp/deferred';
import { wordToHex } from '../rsp/packet';
import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
  TargetStop,
  Target,
  Watchpoint,
} from '../target';
import { requireWritable, spanText, within } from './ranges';
import { Runner } from './runner';
import { NO_POINTS, type Points, type Stub } from './stub';

/** How long each stage of leaving waits for a game that does not respond. */
const LEAVING_MS = 4000;
/**
 * The same where the stub removes breakpoints itself when the link ends. VS Code kills the adapter
 * 2 s after it has asked it to leave, and by then that should have happened.
 */
const HASTY_LEAVING_MS = 800;

type State =
  | { readonly kind: 'new' }
  | { readonly kind: 'attaching' | 'running'; readonly stop: Promise<TargetStop> }
  | { readonly kind: 'halted'; readonly stop: TargetStop };

/** What all stubs have in common: the run state, and keeping bad requests away from them. */
export class StubTarget implements Target {
  private state: State = { kind: 'new' };
  private leaving: Promise<void> | undefined;
  private readonly runner: Runner;
  readonly sample: Target['sample'];

  constructor(
    private readonly connection: Connection,
    private readonly stub: Stub,
  ) {
    this.runner = new Runner(stub);
    const sample = stub.sample?.bind(stub);
    this.sample =
      sample &&
      (async (ranges) => {
        this.requireAccess();
        const isSafe = ranges.every(({ start, end }) =>
          within(this.abilities.readable, start, end - start),
        );
        return this.state.kind === 'running' && isSafe ? sample(ranges) : undefined;
      });
  }

  get description(): string {
    return this.stub.description;
  }

  get abilities(): Abilities {
    return this.stub.abilities;
  }

  get latency(): number {
    return this.connection.latency;
  }

  get closed(): Promise<LinkLostError | undefined> {
    return this.connection.closed;
  }

  async halt(): Promise<TargetStop> {
    if (this.state.kind === 'new') return this.enter('attaching', this.stub.attach());
    if (this.state.kind === 'running') this.runner.requestHalt();
    return this.state.stop;
  }

  async resume(): Promise<TargetStop> {
    this.requireHalted();
    return this.enter('running', this.runner.resume());
  }

  async step(): Promise<TargetStop> {
    this.requireHalted();
    return this.enter('running', this.runner.step());
  }

  async setBreakpoints(addresses: ReadonlySet<number>): Promise<void> {
    const { breakpointSlots, breakpointsPatchMemory, writable, whyLimited } = this.abilities;
    if (addresses.size > breakpointSlots) {
      const limit = `${this.description} takes at most ${breakpointSlots} breakpoints.`;
      throw new TargetError((breakpointSlots === 0 && whyLimited) || limit);
    }
    for (const address of addresses) {
      const isCode = address === address >>> 0 && address % 4 === 0;
      if (isCode && (!breakpointsPatchMemory || within(writable, address, 4))) continue;
      throw new TargetError(`There can be no instruction at 0x${wordToHex(address)}.`);
    }
    await this.setPoints({ ...this.runner.points, breakpoints: new Set(addresses) });
  }

  async setWatchpoints(watchpoints: readonly Watchpoint[]): Promise<void> {
    if (watchpoints.length > 0 && !this.abilities.watchpoints) {
      throw new TargetError(this.abilities.whyLimited ?? `${this.description} has no watchpoints.`);
    }
    for (const { address, length } of watchpoints) {
      if (length > 0 && within(this.abilities.readable, address, length)) continue;
      throw new TargetError(`Only RAM can be watched, not ${spanText(address, length)}.`);
    }
    await this.setPoints({ ...this.runner.points, watchpoints: [...watchpoints] });
  }

  async readRegisters(): Promise<CoreRegisters> {
    this.requireHalted();
    return this.stub.registers.core();
  }

  async readFloatRegisters(): Promise<Uint8Array[]> {
    this.requireHalted();
    return this.stub.registers.floats();
  }

  async readSpecialRegister(name: SpecialRegister): Promise<number | undefined> {
    this.requireHalted();
    return this.stub.registers.word(name);
  }

  async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    this.requireHalted();
    await this.stub.registers.write(name, value);
  }

  async readMemory(address: number, length: number): Promise<Uint8Array | undefined> {
    this.requireAccess();
    if (!within(this.abilities.readable, address, length)) return undefined;
    return this.stub.read(address, length);
  }

  async writeMemory(address: number, bytes: Uint8Array): Promise<void> {
    this.requireAccess();
    requireWritable(this.abilities, address, bytes.length);
    await this.stub.write(address, bytes);
  }

  detach(): Promise<void> {
    return (this.leaving ??= this.leave(false));
  }

  terminate(): Promise<void> {
    return (this.leaving ??= this.leave(true));
  }

  close(): void {
    this.connection.close();
  }

  private enter(kind: 'attaching' | 'running', stopping: Promise<TargetStop>): Promise<TargetStop> {
    const stop = stopping.then(
      (reached) => {
        this.state = { kind: 'halted', stop: reached };
        return reached;
      },
      (error: unknown) => {
        // A move fails only where the game has not started, or has stopped, or the link is gone.
        if (kind === 'running' && this.connection.isOpen) {
          this.state = { kind: 'halted', stop: { interrupted: false } };
        }
        throw error;
      },
    );
    this.state = { kind, stop };
    return inBackground(stop);
  }

  private async setPoints(points: Points): Promise<void> {
    this.requireAccess();
    await this.runner.setPoints(points, this.state.kind === 'running');
  }

  private async leave(kill: boolean): Promise<void> {
    // A stub that waits for the next client cleans up after one that had not yet attached.
    const untouched = this.state.kind === 'new' || this.state.kind === 'attaching';
    if (kill || !untouched || !this.abilities.reconnects) {
      const patience = this.abilities.reconnects && !kill ? HASTY_LEAVING_MS : LEAVING_MS;
      await settlesWithin(this.halt(), patience);
      await settlesWithin(this.letGo(kill), patience);
    }
    await this.connection.end();
  }

  private async letGo(kill: boolean): Promise<void> {
    if (this.state.kind !== 'halted') return this.stub.release(false);
    if (kill && this.stub.kill) return this.stub.kill();
    if (await this.stub.needsStepOff(NO_POINTS)) await this.stub.step(NO_POINTS);
    await this.stub.release(true);
  }

  private requireHalted(): void {
    this.requireAccess();
    if (this.state.kind !== 'halted') throw new TargetError(NOT_HALTED);
  }

  private requireAccess(): void {
    this.connection.requireOpen();
    if (this.leaving) throw new TargetError('The debugger is disconnecting.');
    const { kind } = this.state;
    if (kind === 'halted' || (kind === 'running' && this.abilities.accessWhileRunning)) return;
    throw new TargetError(NOT_HALTED);
  }
}

const NOT_HALTED = 'The game is running. Pause it first.';
