// Finds the code that runs while the OS's current context is not the running code's own: from an
// exception until its handler has switched to a context on the stack, after it has switched back,
// and in the scheduler. The SDK's routines are known by what they do, so they need no names.
import type { LinkerSymbol } from '../../../symbols/model';
import { op, SPR } from '../../../gdb-proxy/ppc/assemble';
import { kindOf } from '../../../gdb-proxy/ppc/instruction';
import { decodeBranch } from '../../ppc/branch';
import type { ScannedCall } from '../../ppc/function-scan';
import { CURRENT_CONTEXT } from '../stack/saved-context';
import type { CallGraph } from './call-graph';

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
const BLR = 0x4e800020;

export class ContextCode {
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
    return jump?.target === last?.address && !code.some(({ word }) => word === BLR);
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
