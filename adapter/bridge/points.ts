import { overlap, within } from '../../gdb-proxy/common/ranges';
import { TargetError } from '../../gdb-proxy/errors';
import { wordToHex } from '../../gdb-proxy/rsp/packet';
import type { TargetStop, Watchpoint } from '../../gdb-proxy/target';
import type { ModuleChange } from '../engine/modules/module-tracker';
import type { StopConditions } from '../engine/run/planter';
import type { Process } from '../engine/run/process';
import type { Reason, StopCause } from '../engine/stops/reason';
import { librariesOf } from './library';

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
export class ClientPoints implements StopConditions {
  /** gdb does not tell of the breakpoints that it has pending. */
  readonly needModules = true;
  /** News that the client has yet to be given. */
  librariesChanged = false;
  access?: TargetStop['access'];
  /** By address: how a hit is reported. */
  private readonly breakpoints = new Map<number, 'swbreak' | 'hwbreak'>();
  private readonly watches = new Map<string, Watchpoint & { field: string }>();

  constructor(private readonly process: Process) {
    process.modules.onChange = (changes) => this.onModulesChanged(changes);
  }

  get addresses(): number[] {
    return [...this.breakpoints.keys()];
  }

  get watchpoints(): Watchpoint[] {
    return [...this.watches.values()];
  }

  reasonsAt(address: number): Reason[] {
    const onHit = (): Promise<StopCause> => Promise.resolve({ kind: 'breakpoint' });
    return this.breakpoints.has(address) ? [{ address, onHit }] : [];
  }

  onAccess(access: TargetStop['access']): Promise<StopCause> {
    this.access = access;
    return Promise.resolve({ kind: 'data breakpoint' });
  }

  takeModuleCause(): StopCause | undefined {
    return this.librariesChanged ? { kind: 'module' } : undefined;
  }

  /** Answers false for a type that the target does not have. */
  change(insert: boolean, type: number, address: number, length: number): boolean {
    if (this.breakpoints.size + this.watches.size >= MAX_POINTS && insert) {
      throw new TargetError(`The bridge takes at most ${MAX_POINTS} breakpoints.`);
    }
    if (type <= 1) {
      if (insert) this.addBreakpoint(address, type === 0 ? 'swbreak' : 'hwbreak');
      else this.breakpoints.delete(address);
      return true;
    }
    const { watchpoints, readable } = this.process.target.abilities;
    if (!watchpoints || (type !== 2 && type !== 3 && type !== 4)) return false;
    const key = `${type},${address},${length}`;
    const [access, field] = WATCHES[type];
    if (!insert) this.watches.delete(key);
    else if (length > 0 && within(readable, address, length))
      this.watches.set(key, { address, length, access, field });
    else throw new TargetError(`Only RAM can be watched, not 0x${wordToHex(address)}.`);
    return true;
  }

  /** The field of a stop reply that names the breakpoint at an address, if there is one. */
  breakpointField(address: number): string | undefined {
    const kind = this.breakpoints.get(address);
    return kind && `${kind}:;`;
  }

  watchField({ address, length, write }: NonNullable<TargetStop['access']>): string {
    const hit = [...this.watches.values()].find(
      (watch) => overlap({ address, length }, watch) && watch.access !== (write ? 'read' : 'write'),
    );
    return hit ? `${hit.field}:${Math.max(address, hit.address).toString(16)};` : '';
  }

  /** gdb forgets the breakpoints of a library that has gone, without removing them. */
  private onModulesChanged(changes: readonly ModuleChange[]): void {
    this.librariesChanged ||= changes.some(({ module }) => librariesOf(module).length > 0);
    for (const address of this.addresses) {
      if (changes.some(({ kind, module }) => kind === 'unload' && module.image.sectionAt(address)))
        this.breakpoints.delete(address);
    }
  }

  private addBreakpoint(address: number, kind: 'swbreak' | 'hwbreak'): void {
    const { target, modules } = this.process;
    const at = `0x${wordToHex(address)}`;
    if (address % 4 !== 0) throw new TargetError(`There can be no instruction at ${at}.`);
    const refusal = this.process.refusalAt(address);
    if (refusal) throw new TargetError(`${at}: ${refusal}`);
    const slots = target.abilities.breakpointSlots - modules.hookSlots - OWN_SLOTS;
    if (!this.breakpoints.has(address) && this.breakpoints.size >= slots) {
      throw new TargetError(`The target has no slot left for a breakpoint at ${at}.`);
    }
    this.breakpoints.set(address, kind);
  }
}
