import { MEM1, bank } from '../../gdb-proxy/common/ranges';
import { TargetError } from '../../gdb-proxy/errors';
import { deferred } from '../../gdb-proxy/rsp/deferred';
import type {
  Abilities,
  CoreRegisters,
  RegisterName,
  SpecialRegister,
  Target,
  TargetStop,
} from '../../gdb-proxy/target';
import { wordOf } from '../engine/game/words';
import type { Dump, Region } from './dump';

const NUMBERED = ['r', 'f'].flatMap((kind) => Array.from({ length: 32 }, (_, n) => `${kind}${n}`));
const REQUIRED = [...NUMBERED, 'pc', 'msr', 'cr', 'lr', 'ctr'] as RegisterName[];

/** A game that cannot run. */
export class DumpTarget implements Target {
  readonly description: string;
  readonly abilities: Abilities;
  readonly latency = 0;
  private readonly ended = deferred<undefined>();
  readonly closed = this.ended.promise;
  private readonly regions: readonly Region[];

  constructor(private readonly dump: Dump) {
    const { description, memory, registers, log, stop } = dump;
    this.description = description;
    // A log has scraps of memory, and anything else has whole banks, with their mirrors.
    this.regions = memory.flatMap(({ start, bytes }) =>
      (log || start < MEM1 ? [{ start }] : bank(start, bytes.length)).map((each) => ({
        start: each.start,
        bytes,
      })),
    );
    this.abilities = {
      accessWhileRunning: false,
      watchpoints: false,
      breakpointSlots: 0,
      breakpointsPatchMemory: false,
      vectorBreakpoints: false,
      cheapStops: true,
      handlerFunctions: [],
      reconnects: false,
      terminate: false,
      staleFloats: false,
      readable: this.regions.map(({ start, bytes }) => ({ start, end: start + bytes.length })),
      writable: [],
      whyLimited: `This is a record of one moment (${description}), so the game cannot run or be changed.`,
      dump: { lacks: REQUIRED.filter((name) => !registers.has(name)), log, stop },
    };
  }

  halt = (): Promise<TargetStop> => Promise.resolve({ interrupted: true });
  private readonly refuse = (): Promise<never> =>
    Promise.reject(new TargetError(this.abilities.whyLimited));
  resume = this.refuse;
  step = this.refuse;
  setBreakpoints = this.refuse;
  setWatchpoints = this.refuse;
  writeRegister = this.refuse;
  writeMemory = this.refuse;

  readRegisters(): Promise<CoreRegisters> {
    const word = (name: RegisterName): number => this.word(name) ?? 0;
    const gpr = Array.from({ length: 32 }, (_, n) => word(`r${n}`));
    return Promise.resolve({
      gpr,
      pc: word('pc'),
      msr: word('msr'),
      cr: word('cr'),
      lr: word('lr'),
      ctr: word('ctr'),
    });
  }

  readFloatRegisters(): Promise<Uint8Array[]> {
    const { registers } = this.dump;
    return Promise.resolve(
      Array.from({ length: 32 }, (_, n) => registers.get(`f${n}`) ?? new Uint8Array(8)),
    );
  }

  readSpecialRegister(name: SpecialRegister): Promise<number | undefined> {
    return Promise.resolve(this.word(name));
  }

  readMemory(address: number, length: number): Promise<Uint8Array | undefined> {
    const { start = 0, bytes } =
      this.regions.find(
        (each) => address >= each.start && address + length <= each.start + each.bytes.length,
      ) ?? {};
    return Promise.resolve(
      bytes && new Uint8Array(bytes.subarray(address - start, address - start + length)),
    );
  }

  detach = (): Promise<void> => Promise.resolve(this.close());
  terminate = this.detach;

  close(): void {
    this.ended.resolve(undefined);
  }

  private word(name: RegisterName): number | undefined {
    const bytes = this.dump.registers.get(name);
    return bytes && wordOf(bytes);
  }
}
