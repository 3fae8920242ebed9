// Drives test/programs/stub-scenes.S through a Target.
import assert from 'node:assert/strict';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { RegisterName, Target } from '../../gdb-proxy/target';
import { buildProgram, symbolsOf } from '../support/toolchain';

export const EE = 0x8000;

export async function buildScenes(options: { wii?: boolean } = {}) {
  const { elf } = await buildProgram('stub-scenes.S', { dwarf: false, ...options });
  const symbols = await symbolsOf(elf);
  const at = (name: string) => symbols.get(name) ?? assert.fail(`no symbol ${name}`);
  return { elf, at };
}

export type Scenes = Awaited<ReturnType<typeof buildScenes>>;

export class Stage {
  readonly at: Scenes['at'];

  constructor(
    readonly target: Target,
    scenes: Scenes,
  ) {
    this.at = scenes.at;
  }

  /** From the first halt to `ready`. */
  async setUp() {
    await this.target.halt();
    await this.runTo('ready');
    return this;
  }

  async pc() {
    return (await this.target.readRegisters()).pc;
  }

  async gpr(index: number) {
    return (await this.target.readRegisters()).gpr[index];
  }

  async msr() {
    return (await this.target.readRegisters()).msr;
  }

  set(name: RegisterName, value: number) {
    return this.target.writeRegister(name, wordsToBytes(value));
  }

  async word(address: number) {
    const bytes = await this.target.readMemory(address, 4);
    return Buffer.from(bytes ?? assert.fail('unreadable')).readUInt32BE();
  }

  breakAt(...places: (string | number)[]) {
    const addresses = places.map((place) => (typeof place === 'string' ? this.at(place) : place));
    return this.target.setBreakpoints(new Set(addresses));
  }

  /** Starts a scene with one thread and nothing planted. */
  async enter(scene: string) {
    await this.target.halt();
    await this.target.setWatchpoints([]);
    if ((await this.gpr(19)) !== 0) {
      // A pause may have caught the timer's handler half-way through a switch.
      await this.runTo('count');
      await this.set('r19', 0);
    } else if ((await this.pc()) < 0x80000000) {
      await this.runTo('idle');
    }
    await this.breakAt();
    await this.set('pc', this.at(scene));
  }

  async runTo(label: string) {
    await this.breakAt(label);
    await this.target.resume();
    assert.equal(await this.pc(), this.at(label));
    await this.breakAt();
  }

  async step() {
    await this.target.step();
    return this.pc();
  }
}

/** Fails unless each thread's numbers go up by exactly one. */
export class PassCounter {
  private readonly last = new Map<number, number>();

  get threads() {
    return this.last.size;
  }

  note(thread: number, value: number) {
    assert.equal(value, (this.last.get(thread) ?? value - 1) + 1, 'a hit was lost or doubled');
    this.last.set(thread, value);
  }
}
