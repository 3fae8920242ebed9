import { overlap, within } from '../../common/ranges';
import { TargetError } from '../../errors';
import { wordToHex } from '../../rsp/packet';
import type { MemoryRange, Stop, Target, Watchpoint } from '../../target';
import type { Insight } from '../insight';

/** By the type in a `Z` packet. */
const WATCHES = {
  2: ['write', 'watch'],
  3: ['read', 'rwatch'],
  4: ['readWrite', 'awatch'],
} as const;
const MAX_POINTS = 4096;
/** Kept for stepping a thread that is not running. */
const OWN_SLOTS = 1;

/** The client's breakpoints and watchpoints. They reach the stub with the next resume. */
export class ClientPoints {
  /** By address: how a hit is reported. */
  private readonly breakpoints = new Map<number, 'swbreak' | 'hwbreak'>();
  private readonly watchpoints = new Map<string, Watchpoint & { field: string }>();

  constructor(
    private readonly target: Target,
    private readonly insight: Insight,
  ) {}

  get freeSlots(): number {
    return this.target.abilities.breakpointSlots - this.insight.hookSlots - this.breakpoints.size;
  }

  /** Answers false for a type that the target does not have. */
  change(insert: boolean, type: number, address: number, length: number): boolean {
    if (this.breakpoints.size + this.watchpoints.size >= MAX_POINTS && insert) {
      throw new TargetError(`The bridge takes at most ${MAX_POINTS} breakpoints.`);
    }
    if (type <= 1) {
      if (insert) this.addBreakpoint(address, type === 0 ? 'swbreak' : 'hwbreak');
      else this.breakpoints.delete(address);
      return true;
    }
    const { watchpoints, readable } = this.target.abilities;
    if (!watchpoints || (type !== 2 && type !== 3 && type !== 4)) return false;
    const key = `${type},${address},${length}`;
    const [access, field] = WATCHES[type];
    if (!insert) this.watchpoints.delete(key);
    else if (length > 0 && within(readable, address, length))
      this.watchpoints.set(key, { address, length, access, field });
    else throw new TargetError(`Only RAM can be watched, not 0x${wordToHex(address)}.`);
    return true;
  }

  /** gdb forgets the breakpoints of a library that has gone, without removing them. */
  vacate(ranges: readonly MemoryRange[]): void {
    for (const address of this.breakpoints.keys()) {
      if (within(ranges, address, 4)) this.breakpoints.delete(address);
    }
  }

  async plant(extra: readonly number[]): Promise<void> {
    const wanted = new Set([...this.breakpoints.keys(), ...extra]);
    await Promise.all([
      this.target.setBreakpoints(this.insight.withHooks(wanted)),
      this.target.setWatchpoints([...this.watchpoints.values()]),
    ]);
  }

  /** The field of a stop reply that names the breakpoint at an address, if there is one. */
  breakpointField(address: number): string | undefined {
    const kind = this.breakpoints.get(address);
    return kind && `${kind}:;`;
  }

  watchField({ address, length, write }: NonNullable<Stop['access']>): string {
    const hit = [...this.watchpoints.values()].find(
      (watch) => overlap({ address, length }, watch) && watch.access !== (write ? 'read' : 'write'),
    );
    return hit ? `${hit.field}:${Math.max(address, hit.address).toString(16)};` : '';
  }

  private addBreakpoint(address: number, kind: 'swbreak' | 'hwbreak'): void {
    const { breakpointsPatchMemory, writable, whyLimited, breakpointSlots } = this.target.abilities;
    const at = `0x${wordToHex(address)}`;
    if (address % 4 !== 0 || (breakpointsPatchMemory && !within(writable, address, 4))) {
      throw new TargetError(`There can be no instruction at ${at}.`);
    }
    if (!this.breakpoints.has(address) && this.freeSlots <= OWN_SLOTS) {
      throw new TargetError(
        (breakpointSlots === 0 && whyLimited) ||
          `The target has no slot left for a breakpoint at ${at}.`,
      );
    }
    const refusal = this.insight.refusalAt(address);
    if (refusal) throw new TargetError(`${at}: ${refusal}`);
    this.breakpoints.set(address, kind);
  }
}
