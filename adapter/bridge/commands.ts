import { MEM1 } from '../../gdb-proxy/common/ranges';
import { TargetError } from '../../gdb-proxy/errors';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import { fromHex, toHex, wordToHex } from '../../gdb-proxy/rsp/packet';
import type { RegisterName, Target } from '../../gdb-proxy/target';
import { readRegister } from '../engine/game/cpu-state';
import { Driver } from '../engine/run/driver';
import type { Process } from '../engine/run/process';
import type { Thread } from '../engine/threads/threads';
import { libraryList, memoryMap, PACKET_SIZE, threadList, transferred, VECTORS } from './documents';
import { librariesOf } from './library';
import { Motion, type Move } from './motion';
import { ClientPoints } from './points';
import {
  changedRegisters,
  type ReadRegister,
  REGISTERS,
  registerText,
  savedRegisters,
} from './registers';

type Command = readonly [RegExp, (...fields: string[]) => Promise<string> | string];

const number = (hex: string): number => parseInt(hex, 16);

/** The packets that concern the game. Only what matches a pattern here ever touches the target. */
export class GameCommands {
  readonly motion: Motion;
  private readonly target: Target;
  /** The threads chosen with `Hg` and `Hc`; undefined for the one that is running. */
  private readonly chosen: Record<string, number | undefined> = {};
  private readonly documents = new Map<string, string>();

  private readonly commands: readonly Command[] = [
    [/^\?$/, () => this.motion.stopReply()],
    [/^g$/, () => this.readAll()],
    [/^G([\dA-Fa-fx]+)$/, (text) => this.writeAll(text)],
    [
      /^p([\dA-Fa-f]{1,8})$/,
      async (index) => registerText(await this.registers(), registerAt(index)),
    ],
    [/^P([\dA-Fa-f]{1,8})=(\w+)$/, (index, value) => this.writeOne(index, value)],
    [
      /^m([\dA-Fa-f]{1,8}),([\dA-Fa-f]{1,8})$/,
      (address, length) => this.read(number(address), number(length)),
    ],
    [
      /^M([\dA-Fa-f]{1,8}),([\dA-Fa-f]{1,8}):(\w*)$/,
      (address, length, hex) => this.write(address, length, fromHex(hex)),
    ],
    [
      /^X([\dA-Fa-f]{1,8}),([\dA-Fa-f]{1,8}):([^]*)$/,
      (address, length, data) => this.write(address, length, Buffer.from(data, 'latin1')),
    ],
    [
      /^([Zz])(\d),([\dA-Fa-f]{1,8}),([\dA-Fa-f]{1,8})$/,
      (verb, type, address, length) =>
        this.points.change(verb === 'Z', Number(type), number(address), number(length)) ? 'OK' : '',
    ],
    [/^([cs])([\dA-Fa-f]{0,8})$/, (verb, address) => this.resumeAt(verb === 's', address)],
    [
      /^([CS])[\dA-Fa-f]{2}(?:;([\dA-Fa-f]{1,8}))?$/,
      (verb, address) => this.resumeAt(verb === 'S', address),
    ],
    [/^vCont;(.+)$/, (actions) => this.move(parseActions(actions))],
    [/^H([gc])(-1|[\dA-Fa-f]{1,8})$/, (use, id) => this.choose(use, number(id))],
    [
      /^T([\dA-Fa-f]{1,8})$/,
      async (id) => ((await this.threadIds()).includes(number(id)) ? 'OK' : 'E01'),
    ],
    [/^qC$/, async () => `QC${(await this.currentThreadId()).toString(16)}`],
    [
      /^qfThreadInfo$/,
      async () => `m${(await this.threadIds()).map((id) => id.toString(16)).join(',')}`,
    ],
    [
      /^qXfer:(memory-map|libraries|threads):read::(\w+,\w+)$/,
      (name, span) => this.readDocument(name, span),
    ],
  ];

  private constructor(
    private readonly process: Process,
    readonly driver: Driver,
    private readonly points: ClientPoints,
  ) {
    this.target = process.target;
    this.motion = new Motion(driver, points, process.threads);
  }

  /** The target must be halted. */
  static async takeOver(process: Process): Promise<GameCommands> {
    const points = new ClientPoints(process);
    const driver = await Driver.takeOver({ process, conditions: points });
    points.librariesChanged = false;
    return new GameCommands(process, driver, points);
  }

  async answer(payload: string): Promise<string> {
    for (const [pattern, carryOut] of this.commands) {
      const match = pattern.exec(payload);
      if (match) return carryOut(...match.slice(1));
    }
    throw new TargetError('A client sent a malformed packet.');
  }

  private async registers(): Promise<ReadRegister> {
    const id = this.chosen.g;
    if (id !== undefined && id !== (await this.currentThreadId())) {
      const thread = (await this.threads()).find((each) => each.id === id);
      if (!thread) throw new TargetError(`The game has no thread ${id}.`);
      return savedRegisters(await thread.view());
    }
    const { shownPc } = this.motion;
    return async (name) =>
      name === 'pc' && shownPc !== undefined
        ? wordsToBytes(shownPc)
        : readRegister(this.driver.machine, name);
  }

  private async readAll(): Promise<string> {
    const read = await this.registers();
    return (await Promise.all(REGISTERS.map((register) => registerText(read, register)))).join('');
  }

  private async writeAll(text: string): Promise<string> {
    for (const [name, value] of await changedRegisters(await this.registers(), text)) {
      await this.writeRegister(name, value);
    }
    return 'OK';
  }

  private async writeOne(index: string, hex: string): Promise<string> {
    const register = registerAt(index);
    const { name, size } = register;
    const value = fromHex(hex);
    if (value?.length !== size) throw new TargetError(`${name} takes ${size} bytes.`);
    await this.writeRegister(name, value).catch(async (error: unknown) => {
      // After calling a function gdb writes every register back, and gives up at the first error.
      if (toHex(value) !== (await registerText(await this.registers(), register))) throw error;
    });
    return 'OK';
  }

  private async writeRegister(name: RegisterName, value: Uint8Array): Promise<void> {
    if (this.chosen.g !== undefined && this.chosen.g !== (await this.currentThreadId())) {
      throw new TargetError("Only the running thread's registers can be written.");
    }
    await this.driver.machine.writeRegister(name, value);
    if (name === 'pc') this.motion.shownPc = undefined;
  }

  /** Gives as much as there is, as the protocol allows. */
  private async read(asked: number, length: number): Promise<string> {
    const { readable, vectorBreakpoints } = this.target.abilities;
    const inVectors = vectorBreakpoints && asked >= VECTORS.start && asked < VECTORS.end;
    const address =
      inVectors && this.driver.machine.registers.pc < VECTORS.end ? MEM1 + asked : asked;
    const range = readable.find(({ start, end }) => address >= start && address < end);
    const bytes =
      range &&
      (await this.target.readMemory(
        address,
        Math.min(length, range.end - address, PACKET_SIZE / 2),
      ));
    return bytes ? toHex(bytes) : 'E0e';
  }

  private async write(address: string, length: string, bytes: Buffer | undefined): Promise<string> {
    if (bytes?.length !== number(length)) {
      throw new TargetError(
        `A write to 0x${wordToHex(number(address))} does not hold the bytes that it announces.`,
      );
    }
    if (bytes.length > 0) await this.driver.machine.memory.write(number(address), bytes);
    return 'OK';
  }

  private async resumeAt(steps: boolean, address: string | undefined): Promise<string> {
    if (address) await this.writeRegister('pc', wordsToBytes(number(address)));
    return this.move({ steps, threadId: this.chosen.c });
  }

  private move(move: Move): Promise<string> {
    this.chosen.g = undefined;
    return this.motion.run(move);
  }

  private async choose(use: string, id: number): Promise<string> {
    if (id > 0 && !(await this.threadIds()).includes(id)) return 'E01';
    this.chosen[use] = id > 0 ? id : undefined;
    return 'OK';
  }

  private currentThreadId(): Promise<number> {
    return this.process.threads.currentId(this.driver.machine);
  }

  private threads(): Promise<Thread[]> {
    return this.process.threads.read(this.driver.machine);
  }

  private async threadIds(): Promise<number[]> {
    return (await this.threads()).map(({ id }) => id);
  }

  private async readDocument(name: string, span: string): Promise<string> {
    if (/^0+,/.test(span) || !this.documents.has(name))
      this.documents.set(name, await this.compose(name));
    return transferred(this.documents.get(name) ?? '', span);
  }

  private async compose(name: string): Promise<string> {
    if (name === 'threads') return threadList(await this.threads());
    return name === 'libraries'
      ? libraryList(this.process.modules.loaded.flatMap(librariesOf))
      : memoryMap(this.target.abilities);
  }
}

function registerAt(index: string): (typeof REGISTERS)[number] {
  const register = REGISTERS[number(index)];
  if (!register) throw new TargetError(`There is no register ${number(index)}.`);
  return register;
}

/** The CPU runs one thread at a time and all of them in turn, so only a step's thread matters. */
function parseActions(text: string): Move {
  const ACTION =
    /^(?:([cs])|([CS])[\da-f]{2}|r([\da-f]{1,8}),([\da-f]{1,8}))(?::(-1|[\da-f]{1,8}))?$/i;
  const moves = text.split(';').map((action): Move => {
    const [matched, plain, signalled, start, end = '', thread = '0'] = ACTION.exec(action) ?? [];
    if (!matched) throw new TargetError('A client sent a malformed vCont.');
    return {
      steps: (plain ?? signalled)?.toLowerCase() !== 'c',
      range: start === undefined ? undefined : { start: number(start), end: number(end) },
      threadId: number(thread) > 0 ? number(thread) : undefined,
    };
  });
  return moves.find(({ steps }) => steps) ?? { steps: false };
}
