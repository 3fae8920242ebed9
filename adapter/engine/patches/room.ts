// Memory for new code, which the game will never use.
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { AddressRange } from '../../../symbols/model';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';

/** A range that the user vouches for, or how much to reserve at boot. */
export type RoomSetting = AddressRange | number | undefined;

/** Where the boot code tells the OS that the arena ends, on a GameCube and on a Wii. */
const ARENA_ENDS = [0x80000034, 0x80003110];
/** The disc's file table and its settings, which lie above the arena. */
const DISC_DATA = [0x80000038, 0x800000f4];
const [BOOT_MAGIC_AT, BOOT_MAGIC] = [0x80000020, 0x0d15ea5e];
const [MEM1_START, MEM1_END] = [0x80004000, 0x81800000];
/** A stack that starts at the arena's end writes just above it. */
const GAP = 0x100;

/** Room is never given back, since a frame or a pointer may still lead into it. */
export interface Grant {
  readonly start: number;
  /** Nothing is taken from the game before this. */
  take(): Promise<void>;
}

export class Room {
  private next = 0;
  private reserved?: AddressRange;

  constructor(private readonly setting: RoomSetting) {}

  /** At the attach: lowers the arena's end before the OS has read it. Gives why it could not. */
  async reserve({ memory, registers, build }: MachineState): Promise<string | undefined> {
    if (typeof this.setting !== 'number' || this.setting === 0) return undefined;
    const ends = await this.arenaEnds(memory);
    if (registers.pc !== build.main.entry || ends.length === 0)
      return '"patchRoom" can be reserved only as a game boots from a disc. Give it a range instead.';
    const end = Math.min(...ends.map(([, value]) => value));
    const start = end - GAP - this.setting - ((end - this.setting) % 32);
    for (const [at] of ends) await memory.write(at, wordsToBytes(start));
    this.reserved = { start, end };
    return undefined;
  }

  /** @param isAllocating A thread is in the middle of changing the arena. */
  async find(
    machine: MachineState,
    size: number,
    alignment: number,
    isAllocating: boolean,
  ): Promise<Grant> {
    if (size === 0) return { start: 0, take: () => Promise.resolve() };
    const { setting } = this;
    const grant =
      typeof setting === 'object'
        ? this.within(machine, setting, size, alignment)
        : machine.images.addressOf('__sysarena1hi') !== undefined
          ? await this.fromLibogc(machine, size, alignment, isAllocating)
          : await this.aboveArena(machine, size, alignment);
    if (grant) return grant;
    throw new UserError(
      `There is no safe room for ${size} bytes of new code. Set "patchRoom" to a size, which is reserved as the game boots, or to a range that the game never uses.`,
    );
  }

  private within(
    { images, memory }: MachineState,
    range: AddressRange,
    size: number,
    alignment: number,
  ): Grant | undefined {
    const start = Math.ceil(Math.max(range.start, this.next) / alignment) * alignment;
    const end = start + size;
    const isTaken = images.all.some(({ sections }) =>
      sections.some((each) => each.start < end && start < each.start + each.size),
    );
    if (end > range.end || isTaken || memory.readableLength(start, size) < size) return undefined;
    return { start, take: () => Promise.resolve(void (this.next = end)) };
  }

  /** As `SYS_AllocArenaMemHi` does. `malloc` asks where the arena ends each time that it grows. */
  private async fromLibogc(
    { images, memory }: MachineState,
    size: number,
    alignment: number,
    isAllocating: boolean,
  ): Promise<Grant | undefined> {
    if (isAllocating)
      throw new UserError(
        'The game is stopped while it takes memory from the arena. Step out first.',
      );
    const [lowAt = 0, highAt = 0] = ['__sysarena1lo', '__sysarena1hi'].map((name) =>
      images.addressOf(name),
    );
    const [low = 0, high = 0] = await Promise.all([
      memory.readWord(lowAt),
      memory.readWord(highAt),
    ]);
    const start = Math.floor((high - size) / alignment) * alignment;
    return low >= MEM1_START && start >= low
      ? { start, take: () => memory.write(highAt, wordsToBytes(start)) }
      : undefined;
  }

  /** Between the arena and the disc's data. Unless we have reserved it, nothing may have written there. */
  private async aboveArena(
    machine: MachineState,
    size: number,
    alignment: number,
  ): Promise<Grant | undefined> {
    const { memory } = machine;
    const top = Math.max(...(await this.arenaEnds(memory)).map(([, value]) => value));
    if (top === -Infinity) return undefined;
    if (top === this.reserved?.start)
      return this.within(machine, { ...this.reserved, start: top + GAP }, size, alignment);
    const above = (await Promise.all(DISC_DATA.map((at) => memory.readWord(at)))).map((at = 0) =>
      at >= MEM1_START ? at : Infinity,
    );
    const grant = this.within(
      machine,
      { start: top + GAP, end: Math.min(MEM1_END, ...above) },
      size,
      alignment,
    );
    return grant && (await memory.read(grant.start, size))?.every((byte) => byte === 0)
      ? grant
      : undefined;
  }

  private async arenaEnds(memory: MachineState['memory']): Promise<[at: number, value: number][]> {
    const isWii = memory.readableLength(0x90000000, 1) > 0;
    const places = ARENA_ENDS.slice(0, isWii ? 2 : 1);
    const [magic, ...ends] = await Promise.all(
      [BOOT_MAGIC_AT, ...places].map((at) => memory.readWord(at)),
    );
    const all = places.map((at, index): [number, number] => [at, ends[index] ?? 0]);
    return magic === BOOT_MAGIC ? all.filter(([, end]) => end > MEM1_START && end <= MEM1_END) : [];
  }
}
