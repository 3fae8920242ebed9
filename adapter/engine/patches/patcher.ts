import { TargetError } from '../../../gdb-proxy/errors';
import { orWarn } from '../../../symbols/build/warnings';
import { getOrAdd } from '../../../symbols/dwarf/lookup';
import type { Image } from '../../../symbols/image';
import type { RebuiltObject } from '../../../symbols/model';
import { findPatches } from '../../../symbols/patch/find-patches';
import { layOut, type PlacedPatch } from '../../../symbols/patch/link';
import { titleOf } from '../../../symbols/patch/object-change';
import type { Patch } from '../../../symbols/patch/patch';
import type { PatchImage } from '../../../symbols/patch/patch-image';
import { UserError } from '../game/errors';
import type { MachineState } from '../game/game-state';
import type { Process } from '../run/process';
import { everyFrame } from '../threads/threads';
import { checkFrames } from './hazards';
import { Room, type RoomSetting } from './room';
import { type Stay, stayOf } from './stay';

/** So many are kept with no frame in them, for their names and lines. */
const MAX_RETIRED = 4;

export interface AppliedChanges {
  /** All that differ from the build that was booted. */
  readonly functions: readonly string[];
  /** What the user would not expect. */
  readonly notes: readonly string[];
  /** False where the game had these very objects already. */
  readonly isNew: boolean;
}

/** Does work with the game halted, and lets it go on as it was. */
export type WhileHalted = <T>(work: (machine: MachineState) => Promise<T>) => Promise<T>;

/** Writing had begun. */
export class HalfPatchedError extends UserError {}

/** Keeps recompiled code in the running game. */
export class Patcher {
  private room = new Room(undefined);
  private objects: readonly RebuiltObject[] = [];
  private placed: readonly PlacedPatch[] = [];
  private stays: readonly Stay[] = [];
  private retired: readonly PatchImage[] = [];
  private homes = new Map<string, number>();
  /** What our edits have written over, by address. */
  private originals = new Map<number, { bytes: Uint8Array; owner: Image }>();
  /** The new variables that have their first value, for as long as their module stays. */
  private initialised = new WeakMap<Image, Set<number>>();
  private linkedAgainst?: readonly Image[];

  constructor(
    private readonly process: Process,
    private readonly whileHalted: WhileHalted,
    private readonly onChange: () => void,
  ) {
    process.modules.alsoCheck = (loaders) => this.check(loaders);
  }

  /** At the attach. */
  async begin(setting: RoomSetting, machine: MachineState): Promise<void> {
    this.room = new Room(setting);
    const problem = await this.room.reserve(machine);
    if (problem) this.process.warn(problem);
  }

  /** All or nothing: it throws before it writes. */
  async apply(): Promise<AppliedChanges> {
    const { build } = this.process;
    const { rebuilds } = build;
    if (!rebuilds) throw new UserError('This game has no build to take changes from.');
    await rebuilds.keep();
    const objects = rebuilds.changed();
    const { patches, notes } = findPatches(build, rebuilds, objects);
    const functions = patches.flatMap(({ parts }) =>
      [...parts.values()].flatMap(({ piece, isWritten }) =>
        isWritten && piece.kind === 'function' ? titleOf(piece) : [],
      ),
    );
    const isSame = ({ path, after }: RebuiltObject, index: number): boolean =>
      path === this.objects[index]?.path && Buffer.compare(after, this.objects[index].after) === 0;
    const hasNewFiles = patches.some(({ changes }) => changes.some(({ before }) => !before));
    const isNew = hasNewFiles || objects.length !== this.objects.length || !objects.every(isSame);
    if (isNew) await this.whileHalted((machine) => this.replace(patches, machine));
    this.objects = objects;
    return { functions: [...new Set(functions)], notes, isNew };
  }

  async revert(): Promise<void> {
    if (this.placed.length > 0) await this.whileHalted((machine) => this.replace([], machine));
    this.objects = [];
    this.homes = new Map();
  }

  /** Before the game moves: a module's patch comes and goes with it. */
  async follow(machine: MachineState): Promise<void> {
    if (this.placed.length === 0 || this.linkedAgainst === machine.images.modules) return;
    const stays = this.placed.flatMap((placed) => {
      const stay = this.stays.find((each) => each.placed === placed);
      return (
        (stay?.needs.every(this.isLoaded)
          ? stay
          : orWarn(this.process.warn, () => stayOf(placed, machine))) ?? []
      );
    });
    await this.install(stays, machine);
  }

  private readonly isLoaded = (image: Image): boolean => this.process.images.all.includes(image);

  private async replace(patches: readonly Patch[], machine: MachineState): Promise<void> {
    const frames = await everyFrame(machine, this.process.threads);
    const layouts = patches.map((patch) => ({ patch, ...layOut(patch, this.homes) }));
    const alignment = Math.max(...layouts.map((each) => each.alignment), 32);
    const sizes = layouts.map(({ size }) => Math.ceil(size / alignment) * alignment);
    const isAllocating = frames.some(({ name }) => /sbrk|Arena/.test(name));
    const grant = await this.room.find(
      machine,
      sizes.reduce((a, b) => a + b, 0),
      alignment,
      isAllocating,
    );

    const homes = new Map(this.homes);
    let { start } = grant;
    const placed = layouts.map(({ patch, offsets }, index) => {
      const copies = new Map([...offsets].map(([part, offset]) => [part, start + offset]));
      for (const [{ id, original }, address] of copies)
        if (id !== undefined && original === undefined && !homes.has(id)) homes.set(id, address);
      start += sizes[index] ?? 0;
      return { patch, copies, homes };
    });
    const stays = placed.flatMap((each) => stayOf(each, machine) ?? []);
    const entries = new Map(stays.flatMap((stay) => [...stay.entries]));
    checkFrames(machine, frames, entries);
    for (const [address, { piece }] of entries) {
      const refusal = this.process.fragileCode.refusalAt(address);
      if (refusal) throw new UserError(`${titleOf(piece)} cannot be replaced. ${refusal}`);
    }

    await grant.take();
    // Nothing leads into a retired patch but its frames, and pointers to a function that it added.
    const inUse = new Set(frames.map(({ lookupPc }) => machine.images.at(lookupPc)));
    this.retired = this.retired.filter(
      (image, index, { length }) => inUse.has(image) || index >= length - MAX_RETIRED,
    );
    [this.placed, this.homes] = [placed, homes];
    this.process.modules.isNeeded = placed.some(
      ({ patch }) => patch.program !== machine.build.main || patch.imports.length > 0,
    );
    await this.install(stays, machine).catch((error: unknown) => {
      if (!(error instanceof UserError || error instanceof TargetError)) throw error;
      throw new HalfPatchedError(
        `The change was cut short, so some functions may be old and some new. ${error.message} Restart the game.`,
      );
    });
  }

  private async install(stays: readonly Stay[], { memory, images }: MachineState): Promise<void> {
    this.linkedAgainst = images.modules;
    const fresh = stays.filter((stay) => !this.stays.includes(stay));
    if (fresh.length === 0 && stays.length === this.stays.length) return;
    const { originals } = this;
    // An unloaded module's memory is someone else's by now.
    for (const [address, { owner }] of originals)
      if (!this.isLoaded(owner)) originals.delete(address);
    const edits = fresh.flatMap(({ edits: own, needs: [owner] }) =>
      [...own].map(([address, bytes]) => ({ address, bytes, owner })),
    );
    await Promise.all(
      edits.map(async ({ address, bytes: { length }, owner }) => {
        // An added function's first copy may be linked against a module as it once lay, so it stays a branch.
        const isKept = !originals.has(address) && owner.sectionAt(address);
        const bytes = isKept && (await memory.read(address, length));
        if (bytes) originals.set(address, { bytes, owner });
      }),
    );

    // The new code goes first, so that the game is sound wherever the link drops.
    const writes = fresh.flatMap((stay) => this.contentsOf(stay));
    await Promise.all(writes.map(([address, bytes]) => memory.write(address, bytes)));
    const undone = [...originals].filter(
      ([address]) => !stays.some((stay) => stay.edits.has(address)),
    );
    await Promise.all([
      ...edits.map(({ address, bytes }) => memory.write(address, bytes)),
      ...undone.map(([address, { bytes }]) => memory.write(address, bytes)),
    ]);
    for (const [address] of undone) originals.delete(address);

    const ended = this.stays.filter((stay) => !stays.includes(stay)).flatMap((stay) => stay.images);
    this.retired = [...this.retired, ...ended].filter(({ original }) => this.isLoaded(original));
    this.show(stays);
  }

  private contentsOf({ parts, edits, needs: [owner] }: Stay): [number, Buffer][] {
    const initialised = getOrAdd(this.initialised, owner, () => new Set<number>());
    return parts.flatMap(({ piece, address, bytes }): [number, Buffer][] => {
      if (!bytes || edits.has(address) || initialised.has(address)) return [];
      if (piece.kind === 'variable') initialised.add(address);
      return [[address, bytes]];
    });
  }

  private show(stays: readonly Stay[]): void {
    this.stays = stays;
    this.process.images.setPatches({
      current: stays.flatMap((stay) => stay.images),
      retired: this.retired,
      replaced: stays.flatMap(({ replaced, needs: [owner] }) =>
        replaced.map((range) => ({ ...range, owner })),
      ),
      redirects: new Map(
        stays.flatMap(({ entries }) =>
          [...entries].map(([from, { address }]) => [from, address] as const),
        ),
      ),
    });
    this.onChange();
  }

  /** A reset or a save state takes the patches away unseen. */
  private async check(loaders: Promise<unknown>): Promise<void> {
    const { stays } = this;
    const looks = stays.map(async ({ edits, needs: [owner] }) => {
      const [[address, bytes] = []] = edits;
      const now = address && bytes && (await this.process.target.readMemory(address, 4));
      return now && bytes && Buffer.compare(now, bytes.subarray(0, 4)) !== 0 && bytes.length >= 4
        ? owner
        : [];
    });
    const [lost] = await Promise.all([Promise.all(looks), loaders]);
    if (stays !== this.stays || !lost.flat().some(this.isLoaded)) return;
    this.process.warn(
      'The applied changes are no longer in the game, as after a reset or a save state. Apply them again.',
    );
    this.objects = this.placed = this.retired = [];
    [this.homes, this.originals, this.initialised] = [
      new Map<string, number>(),
      new Map<number, never>(),
      new WeakMap(),
    ];
    this.show([]);
  }
}
