// Finds the code that runs while the OS's current context is not the running code's own: from an
// exception until its handler has switched to a context on the stack, after it has switched back,
// and in the scheduler. The SDK's routines are known by what they do, so they need no names.
import { op, SPR } from '../../../../gdb-proxy/ppc/assemble';
import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import { kindOf } from '../../../../gdb-proxy/ppc/instruction';
import type { LinkerSymbol, Program } from '../../../../symbols/model';
import type { ScannedCall } from '../../../flow/function-scan';
import { CallGraph } from '../../code/call-graph';
import type { Danger } from '../../game/guest-os';
import { CURRENT_CONTEXT } from './contexts';

/** These take a handler, as this argument, that need not touch a context at all. */
const REGISTRARS = new Map([
  ['__OSSetExceptionHandler', 1],
  ['__OSSetInterruptHandler', 1],
  ['OSSetSwitchThreadCallback', 0],
]);

const WITHOUT_SOURCE = ~(31 << 21);
const STORES_MSR_IN_CONTEXT = op.stw(0, 0x19c, 3);
const STORES_STACK_POINTER_IN_CONTEXT = op.stw(1, 4, 4) >>> 0;
const SETS_RETURN_ADDRESS = op.mtspr(SPR.srr0, 0);

export function dangers(program: Program): Map<number, Danger> {
  const graph = new CallGraph(program);
  const code = new ContextCode(graph);
  const exposed = (caller: LinkerSymbol): LinkerSymbol[] => code.exposedCallees(caller);
  // Where several hold, the last is the gravest.
  const reached = [
    ['handler', graph.reach([...code.handlers(), ...code.loaders], exposed)],
    ['scheduler', graph.reach(code.schedulers(), exposed)],
    ['loader', graph.reach(code.loaders, () => [])],
  ] as const;
  return new Map(
    reached.flatMap(([kind, all]) =>
      [...all].map(([{ address }, root]) => [address, { kind, root }]),
    ),
  );
}

class ContextCode {
  /** Like `OSLoadContext`. A second exception in one loses SRR0 and SRR1. */
  readonly loaders: readonly LinkerSymbol[];
  /** Like `OSSetCurrentContext`. */
  private readonly switchers: readonly LinkerSymbol[];

  constructor(private readonly graph: CallGraph) {
    this.loaders = graph.having(
      (word) => word === op.rfi || (word & WITHOUT_SOURCE) === SETS_RETURN_ADDRESS,
    );
    this.switchers = graph
      .having((word) => (word & 0xffff) === (CURRENT_CONTEXT & 0xffff))
      .filter((each) => graph.scan(each).stores.includes(CURRENT_CONTEXT));
  }

  /** Those that save the running thread, as with `OSSaveContext`, anywhere but on their stack. */
  schedulers(): LinkerSymbol[] {
    const { graph } = this;
    const savers = graph
      .having((word) => (word & WITHOUT_SOURCE) === STORES_MSR_IN_CONTEXT)
      .filter((each) => graph.codeOf(each).some(({ word }) => kindOf(word) === 'mfmsr'))
      .filter((each) => !this.switchers.includes(each));
    return graph
      .callersOf(savers)
      .filter((each) => this.callsTo(savers, each).some(({ args }) => args[0] !== 'frame'));
  }

  /** Where the handling of an exception or an interrupt begins. */
  handlers(): LinkerSymbol[] {
    const { graph } = this;
    const switching = graph.callersOf(this.switchers).filter((each) => {
      const calls = this.callsTo(this.switchers, each);
      return calls.some(({ args }) => args[0] === 'frame');
    });
    // One that is called directly is as safe as its callers are.
    const called = graph.callersOf(switching).flatMap((each) => this.callsTo(switching, each));
    return [
      ...graph.having((word) => word === STORES_STACK_POINTER_IN_CONTEXT),
      ...graph.callersOf(this.loaders),
      ...switching.filter(({ address }) => !called.some(({ target }) => target === address)),
      ...this.registered(),
    ];
  }

  /** What a function that is entered with no context of its own calls while it has none. */
  exposedCallees(caller: LinkerSymbol): LinkerSymbol[] {
    const code = this.graph.codeOf(caller);
    const calls = new Map(this.graph.scan(caller).calls.map((call) => [call.address, call]));
    const switches = this.callsTo(this.switchers, caller);
    const exposed = new Set([caller.address]);
    for (const { address, args } of switches) if (args[0] !== 'frame') exposed.add(address + 4);
    for (const address of exposed) {
      const word = code[(address - caller.address) / 4]?.word;
      if (word === undefined || switches.some((call) => call.address === address)) continue;
      const branch = decodeBranch(word, address);
      if (!branch || branch.links || branch.conditional) exposed.add(address + 4);
      if (!branch || branch.links || calls.has(address)) continue;
      if (typeof branch.target === 'number') exposed.add(branch.target);
      // A jump table can lead anywhere in the function.
      else if (branch.target === 'ctr') for (const each of code) exposed.add(each.address);
    }
    return [...calls.values()]
      .filter(({ address }) => exposed.has(address))
      .flatMap(({ target }) => this.graph.functionAt(target) ?? [])
      .filter((callee) => !this.onlyHalts(callee));
  }

  /** Like `PPCHalt`: no game that is alive gets there. */
  private onlyHalts(callee: LinkerSymbol): boolean {
    const code = this.graph.codeOf(callee);
    const last = code.at(-1);
    const jump = last && decodeBranch(last.word, last.address);
    return jump?.target === last?.address && !code.some(({ word }) => word === op.blr);
  }

  private registered(): LinkerSymbol[] {
    const { graph } = this;
    return [...REGISTRARS].flatMap(([name, argument]) => {
      const registrars = graph.program.symbols.named(name);
      const calls = graph.callersOf(registrars).flatMap((each) => this.callsTo(registrars, each));
      const handlers = calls.map(({ args }) => args[argument]);
      return handlers.flatMap((at) => (typeof at === 'number' && graph.functionAt(at)) || []);
    });
  }

  private callsTo(callees: readonly LinkerSymbol[], caller: LinkerSymbol): ScannedCall[] {
    const { calls } = this.graph.scan(caller);
    return calls.filter(({ target }) => callees.some(({ address }) => address === target));
  }
}
