import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { STACK_POINTER } from '../../flow/abi';
import { Inexpressible, type Formula } from '../expressions/formula';
import { CpuState } from '../game/cpu-state';
import { UserError } from '../game/errors';
import { ModuleTracker } from '../modules/module-tracker';
import { CallStack } from '../stack/call-stack';
import { GUARD_FRAME } from '../stack/guard-layout';
import type { Reason } from '../stops/reason';
import { ThreadTable } from '../threads/threads';
import { branchTo, type Candidate, type Guard } from './guard';
import { leaveGuards } from './leave';
import { layGuards } from './room';

/**
 * Every write makes Dolphin compile the whole game again, so guards go in only once false hits in
 * a row have cost about as much. Each try that does not last doubles the wait for the next.
 */
const FIRST_PATIENCE = 64;
const MOST_PATIENCE = 2048;

interface Host {
  readonly threads: ThreadTable;
  readonly modules: Pick<ModuleTracker, 'loaded' | 'seesEveryChange'>;
}

/**
 * Moves the testing of busy conditions into the game, for one free run. Guards are taken out before
 * anything looks at the game's code, so nothing else has to know of them.
 */
export class Guards {
  isAllowed = true;
  private placed: readonly Guard[] = [];
  /** By the address of each breakpoint that has had a false hit. */
  private readonly candidates = new Map<number, Candidate | undefined>();
  private falseHits = 0;
  private patience = FIRST_PATIENCE;
  private isOutdated = false;

  constructor(private readonly host: Host) {}

  get arePlaced(): boolean {
    return this.placed.length > 0;
  }

  get mustGo(): boolean {
    return this.isOutdated && this.arePlaced;
  }

  /** The breakpoints, the modules or the code are about to change, or someone wants a look. */
  outdate(): void {
    this.isOutdated = true;
    this.candidates.clear();
    this.falseHits = 0;
  }

  /** The breakpoints for the target to hold in place of these. */
  substitute(breakpoints: ReadonlySet<number>): ReadonlySet<number> {
    if (!this.arePlaced) return breakpoints;
    const held = new Set(breakpoints);
    for (const { site, hit } of this.placed) {
      held.delete(site);
      held.add(hit).add(site + 4);
    }
    return held;
  }

  /** Call it at each stop of a free run that nobody wanted, with all the reasons there. */
  async onPass(
    machine: CpuState,
    reasons: readonly Reason[],
    planted: ReadonlySet<number>,
  ): Promise<void> {
    if (!this.isAllowed || !machine.abilities.spareVectors || this.arePlaced) return;
    if (reasons.length === 0 || !reasons.every(({ condition }) => condition?.wasFalse())) {
      if (!isRoutine(reasons)) this.falseHits = 0;
      return;
    }
    const { pc } = machine.registers;
    this.isOutdated = false;
    if (!this.candidates.has(pc)) {
      const candidate = planted.has(pc + 4) ? undefined : await this.candidate(machine, reasons);
      if (this.isOutdated) return;
      this.candidates.set(pc, candidate);
    }
    if (!this.candidates.get(pc)) this.falseHits = 0;
    else if (++this.falseHits >= this.patience) await this.place(machine);
  }

  async lift(machine: CpuState): Promise<void> {
    if (!this.arePlaced) return;
    await leaveGuards(machine, this.placed);
    this.placed = [];
  }

  /** The free run is over. */
  reset(): void {
    this.outdate();
    this.patience = FIRST_PATIENCE;
  }

  private async candidate(
    machine: CpuState,
    reasons: readonly Reason[],
  ): Promise<Candidate | undefined> {
    const { images, os, registers, memory } = machine;
    const { pc: site, gpr } = registers;
    const { loaded, seesEveryChange } = this.host.modules;
    const image = images.at(site);
    // A cheat or an OS's own assembly may keep data below r1, or have no stack.
    const isCompiled =
      image?.format !== 'Gecko' && image?.sectionAt(site)?.executable && !os.codeAt(site);
    const hasStack =
      memory.readableLength((gpr[STACK_POINTER] ?? 0) - GUARD_FRAME, GUARD_FRAME) > 0;
    // A mod hooks a function by moving its first instruction, and a linker must not meet a guard.
    const mayBeMoved =
      loaded.length > 0 && (!seesEveryChange || images.symbolAt(site)?.start === site);
    if (!isCompiled || !hasStack || mayBeMoved) return undefined;

    let formula: Formula | undefined;
    for (const { condition } of reasons) {
      const second = await condition?.compile(machine);
      if (!second) return undefined;
      formula = formula ? { kind: '||', first: formula, second } : second;
    }
    const { phase } = await new CallStack(machine).top();
    return formula && { site, formula, hasSavedLr: phase === 'body' };
  }

  private async place(machine: CpuState): Promise<void> {
    this.falseHits = 0;
    this.patience = Math.min(2 * this.patience, MOST_PATIENCE);
    const candidates = [...this.candidates.values()].filter((each) => each !== undefined);
    try {
      this.placed = await layGuards(machine, this.host.threads, candidates);
    } catch (error) {
      if (!(error instanceof Inexpressible || error instanceof UserError)) throw error;
    }
    await Promise.all(
      this.placed.map(({ site, entry }) =>
        machine.memory.write(site, wordsToBytes(branchTo(site, entry))),
      ),
    );
  }
}

/** Whether guards can stay in through a stop for these. */
export function isRoutine(reasons: readonly Reason[]): boolean {
  return reasons.length > 0 && reasons.every(({ ignoresCode }) => ignoresCode);
}
