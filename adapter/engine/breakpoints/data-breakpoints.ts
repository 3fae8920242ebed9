import { overlap, UNCACHED_OFFSET } from '../../../gdb-proxy/common/ranges';
import type { Abilities, TargetStop, Watchpoint } from '../../../gdb-proxy/target';
import { describe, type Value, withBytes } from '../expressions';
import type { MachineState, Memory } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { hex32 } from '../game/words';
import type { Output, StopCause } from '../stops/reason';
import { type Anchor, anchorAt } from './anchor';
import { waitingFor } from './binding';
import type { Behaviour, BreakpointStatus } from './spec';
import { Trigger } from './trigger';

/** Some memory as the user chose it, which can be long before a breakpoint is set on it. */
export interface DataPlace {
  readonly anchor: Anchor;
  /** The symbol there, and the offset in it. A rebuild can put another in its place. */
  readonly holder?: string;
}

export function dataPlaceAt(address: number, images: ImageSet): DataPlace {
  const anchor = anchorAt(address, images.originalAt(address));
  return { anchor, holder: holderAt(address, anchor, images) };
}

function holderAt(address: number, { module }: Anchor, images: ImageSet): string | undefined {
  const image = module ? images.at(address) : images.main;
  const link = image?.toLink(address);
  if (link === undefined) return undefined;
  const symbol = image?.program?.symbols.at(link);
  return symbol && `${symbol.name}+${link - symbol.address}`;
}

export interface DataBreakpointSpec extends Behaviour, Watchpoint, DataPlace {
  /** Tells it from the others, and keeps its id and hit count when the list is stated again. */
  readonly key: string;
  readonly name: string;
  /** Gives the bytes a type. Without it they show in hex. */
  readonly value?: Value;
}

interface DataBreakpoint {
  readonly id: number;
  readonly spec: DataBreakpointSpec;
  readonly trigger: Trigger;
  /** A store has already changed memory when it is reported, so the old bytes are kept here. */
  known?: { readonly address: number; readonly bytes: Uint8Array };
}

const MAX_WATCHED_BYTES = 0x10000;
const MAX_BYTES_SHOWN = 16;

const mirrorOf = (address: number): number => (address ^ UNCACHED_OFFSET) >>> 0;

export class DataBreakpoints {
  private all: DataBreakpoint[] = [];

  constructor(
    private readonly images: ImageSet,
    private readonly abilities: () => Abilities,
    private readonly whyOff: () => string | undefined,
    private readonly output: Output,
  ) {}

  get watchpoints(): Watchpoint[] {
    return this.active().flatMap(({ breakpoint, address }) => {
      const { length, access } = breakpoint.spec;
      return [address, mirrorOf(address)].map((at) => ({ address: at, length, access }));
    });
  }

  get watchWrites(): boolean {
    return this.all.some(({ spec }) => spec.access !== 'read');
  }

  get statuses(): BreakpointStatus[] {
    return this.all.map((breakpoint) => {
      const { id, spec } = breakpoint;
      const message = this.problemWith(breakpoint);
      if (message) return { id, verified: false, message };
      const { module } = spec.anchor;
      if (!module || spec.anchor.addressIn(this.images) !== undefined)
        return { id, verified: true };
      return { id, verified: false, message: waitingFor([module]), pending: true };
    });
  }

  set(specs: readonly DataBreakpointSpec[], newId: () => number): void {
    this.all = specs.map((spec) => {
      const old = this.all.find(
        (other) => other.spec.key === spec.key && other.spec.access === spec.access,
      );
      return old
        ? { ...old, spec, trigger: old.trigger.updatedTo(spec) }
        : { id: newId(), spec, trigger: new Trigger(spec) };
    });
  }

  /** Takes over from an earlier run of the game. */
  inherit(earlier: DataBreakpoints): void {
    this.all = earlier.all.map(({ id, spec }) => ({ id, spec, trigger: new Trigger(spec) }));
  }

  /** Call before the game runs: the user may have changed the values since the last hit. */
  async rememberValues(memory: Memory): Promise<void> {
    await Promise.all(
      this.active().map(async ({ breakpoint, address }) => {
        const bytes = await memory.read(address, breakpoint.spec.length);
        breakpoint.known = bytes && { address, bytes };
      }),
    );
  }

  async onAccess(
    made: NonNullable<TargetStop['access']>,
    machine: MachineState,
  ): Promise<StopCause | undefined> {
    const texts: string[] = [];
    const breakpointIds: number[] = [];
    for (const { breakpoint, address } of this.active()) {
      const { spec, trigger, id } = breakpoint;
      const isMirrored = (made.address ^ address) & UNCACHED_OFFSET;
      const access = isMirrored ? { ...made, address: mirrorOf(made.address) } : made;
      const overlaps = overlap(access, { address, length: spec.length });
      if (!overlaps || spec.access === (access.write ? 'read' : 'write')) continue;
      const outcome = await trigger.fire(machine, 0, this.output);
      if (!outcome) continue;
      breakpointIds.push(id);
      texts.push(outcome.text ?? (await narrate(breakpoint, address, access, machine)));
    }
    if (breakpointIds.length === 0) return undefined;
    const text = texts.join('; ');
    this.output('notice', `${text} (by the instruction at ${hex32(made.pc)})`);
    return { kind: 'data breakpoint', text, breakpointIds, hiddenInlines: 0 };
  }

  private active(): { breakpoint: DataBreakpoint; address: number }[] {
    return this.all.flatMap((breakpoint) => {
      const address = breakpoint.spec.anchor.addressIn(this.images);
      return address === undefined || this.problemWith(breakpoint) ? [] : [{ breakpoint, address }];
    });
  }

  private problemWith({ spec, trigger }: DataBreakpoint): string | undefined {
    const { watchpoints, readable, whyLimited } = this.abilities();
    const { address, length, anchor, holder } = spec;
    const whyOff = this.whyOff();
    if (whyOff) return whyOff;
    if (!watchpoints)
      return whyLimited ?? 'This target has no watchpoints. Data breakpoints work on Dolphin.';
    const now = anchor.addressIn(this.images);
    if (now !== undefined && holderAt(now, anchor, this.images) !== holder)
      return `${spec.name} has moved in the new build. Set this breakpoint again.`;
    if (!(length >= 1 && length <= MAX_WATCHED_BYTES)) {
      return `A data breakpoint covers 1 to ${MAX_WATCHED_BYTES} bytes, not ${length}. Watch a part of it.`;
    }
    const inRam = readable.some(({ start, end }) => address >= start && address + length <= end);
    return inRam ? trigger.problem : `${hex32(address)} is not in the game's RAM.`;
  }
}

async function narrate(
  { spec, known }: DataBreakpoint,
  address: number,
  access: NonNullable<TargetStop['access']>,
  machine: MachineState,
): Promise<string> {
  const now = await machine.memory.read(address, spec.length);
  if (!now) return `${spec.name} was ${access.write ? 'written' : 'read'}`;
  // Of a long untyped range, only the part that was touched is of interest.
  const isLong = !spec.value && spec.length > MAX_BYTES_SHOWN;
  const from = isLong ? Math.max(0, access.address - address) : 0;
  const to = isLong ? access.address + access.length - address : spec.length;
  const name = isLong ? `${spec.name} at ${hex32(address + from)}` : spec.name;
  const show = async (bytes: Uint8Array): Promise<string> =>
    spec.value
      ? describe(withBytes(spec.value, bytes), { game: machine, machine })
      : `0x${Buffer.from(bytes.subarray(from, to)).toString('hex')}`;

  if (!access.write) return `${name} was read: ${await show(now)}`;
  if (known?.address !== address) return `${name} was set to ${await show(now)}`;
  if (Buffer.compare(known.bytes, now) === 0)
    return `${name} was written, and is still ${await show(now)}`;
  return `${name} changed from ${await show(known.bytes)} to ${await show(now)}`;
}
