import type { Duplex } from 'node:stream';
import { requireWritable, split, splitBytes, within } from '../common/ranges';
import { type LinkLostError, TargetError } from '../errors';
import { toHex } from '../rsp/packet';
import type {
  Abilities,
  ConnectOptions,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
  TargetStop,
  Target,
  Watchpoint,
} from '../target';
import { BridgeLine } from './bridge-line';
import { BRIDGE_VERSION, MAX_TRANSFER, type TargetFacts } from './protocol';

/** The target behind `antumbra proxy`, with all that it can do. */
export class BridgedTarget implements Target {
  readonly description: string;
  abilities: Abilities;

  private constructor(
    private readonly line: BridgeLine,
    facts: TargetFacts,
  ) {
    this.description = `${facts.description} through the bridge`;
    this.abilities = abilitiesIn(facts);
  }

  /** Takes the socket over, just after the bridge has answered `qSupported`. */
  static async open(socket: Duplex, options: ConnectOptions, version: string): Promise<Target> {
    if (version !== BRIDGE_VERSION) {
      throw new TargetError(
        `The bridge at ${options.address} is from another release of Antumbra. Use the same release for both.`,
      );
    }
    const line = new BridgeLine(socket, options);
    const { fastStops, flushDataCache } = options;
    return new BridgedTarget(line, await line.call('open', { fastStops, flushDataCache }));
  }

  get latency(): number {
    return this.line.latency;
  }

  get closed(): Promise<LinkLostError | undefined> {
    return this.line.closed;
  }

  async halt(): Promise<TargetStop> {
    const { stop, facts } = await this.line.call<{ stop: TargetStop; facts: TargetFacts }>('halt');
    this.abilities = abilitiesIn(facts);
    return stop;
  }

  resume(): Promise<TargetStop> {
    return this.line.call('resume');
  }

  step(): Promise<TargetStop> {
    return this.line.call('step');
  }

  setBreakpoints(addresses: ReadonlySet<number>): Promise<void> {
    return this.line.call('setBreakpoints', [...addresses]);
  }

  setWatchpoints(watchpoints: readonly Watchpoint[]): Promise<void> {
    return this.line.call('setWatchpoints', watchpoints);
  }

  readRegisters(): Promise<CoreRegisters> {
    return this.line.call('readRegisters');
  }

  async readFloatRegisters(): Promise<Uint8Array[]> {
    return (await this.line.call<string[]>('readFloatRegisters')).map((hex) =>
      Buffer.from(hex, 'hex'),
    );
  }

  readSpecialRegister(name: SpecialRegister): Promise<number | undefined> {
    return this.line.call('readSpecialRegister', name);
  }

  writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    return this.line.call('writeRegister', name, toHex(value));
  }

  async readMemory(address: number, length: number): Promise<Uint8Array | undefined> {
    if (!within(this.abilities.readable, address, length)) return undefined;
    const pieces = await Promise.all(
      split(address, length, MAX_TRANSFER).map((piece) =>
        this.line.call<string | undefined>('readMemory', piece.address, piece.length),
      ),
    );
    return pieces.includes(undefined) ? undefined : Buffer.from(pieces.join(''), 'hex');
  }

  async writeMemory(address: number, bytes: Uint8Array): Promise<void> {
    requireWritable(this.abilities, address, bytes.length);
    const writes = splitBytes(address, bytes, MAX_TRANSFER).map((piece) =>
      this.line.call('writeMemory', piece.address, toHex(piece.bytes)),
    );
    await Promise.all(writes);
  }

  detach(): Promise<void> {
    return this.line.leave('detach');
  }

  terminate(): Promise<void> {
    return this.line.leave('terminate');
  }

  close(): void {
    this.line.close();
  }
}

function abilitiesIn({ abilities }: TargetFacts): Abilities {
  return {
    ...abilities,
    breakpointSlots: abilities.breakpointSlots ?? Infinity,
    handlerFunctions: abilities.handlerFunctions.map(
      ([source, flags]) => new RegExp(source, flags),
    ),
  };
}
