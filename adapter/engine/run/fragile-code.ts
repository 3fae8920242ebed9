import { MEM1 } from '../../../gdb-proxy/common/ranges';
import { once } from '../../../symbols/collections';
import { qualifiedName } from '../../../symbols/demangle';
import type { LinkerSymbol, Program } from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import { CallGraph } from './call-graph';
import { ContextCode } from './context-code';

const VECTORS_END = MEM1 + 0x1000;
const ELSEWHERE = 'Break in its caller, or in a callback such as the retrace callback.';

const REFUSALS = {
  stub: (root: string) =>
    `The target runs this code (through ${root}) to report a stop, so a breakpoint here would hang the game.`,
  loader: (root: string) =>
    `${root} returns from an exception, and a breakpoint here would lose the place that it returns to.`,
  scheduler: (root: string) =>
    `The OS runs this code (through ${root}) while it switches threads, when a breakpoint can overwrite a thread's registers. ${ELSEWHERE}`,
  handler: (root: string) =>
    `The OS runs this code (through ${root}) while it handles an interrupt, when it cannot take the exception that a breakpoint is. ${ELSEWHERE}`,
};

interface Danger {
  readonly kind: keyof typeof REFUSALS;
  /** The function that the trouble starts in. */
  readonly root: string;
}

/** Code in which a trap could kill the game, on a target whose stub handles traps in the game. */
export class FragileCode {
  constructor(
    private readonly images: ImageSet,
    private readonly stubFunctions: readonly RegExp[],
  ) {}

  /** By the address of each function of the main program. */
  private readonly dangers = once(() => {
    const { program } = this.images.main;
    return program && findDangers(program, (name) => this.isStubFunction(name));
  });

  /** Why there can be no breakpoint at an address, where that is so. */
  refusalAt(address: number): string | undefined {
    if (this.stubFunctions.length === 0) return undefined;
    if (address >= MEM1 && address < VECTORS_END) {
      return 'This is among the exception vectors, and a breakpoint is itself an exception.';
    }
    const danger = this.dangerAt(address);
    return danger && REFUSALS[danger.kind](danger.root);
  }

  /** All that speaks against it is that a trap would be saved in another's context. */
  isOnlyInHandlers(address: number): boolean {
    const kind = this.dangerAt(address)?.kind;
    return kind === 'handler' || kind === 'scheduler';
  }

  private dangerAt(address: number): Danger | undefined {
    const found = this.images.symbolAt(address);
    if (!found) return undefined;
    if (this.images.at(address) === this.images.main) return this.dangers()?.get(found.start);
    // A module's calls are not relocated in its file, so there the names have to do.
    const { name } = found.symbol;
    return this.isStubFunction(name) ? { kind: 'stub', root: qualifiedName(name) } : undefined;
  }

  private isStubFunction(name: string): boolean {
    return this.stubFunctions.some((pattern) => pattern.test(name));
  }
}

function findDangers(
  program: Program,
  isStubFunction: (name: string) => boolean,
): Map<number, Danger> {
  const graph = new CallGraph(program);
  const contexts = new ContextCode(graph);
  const dangers = new Map<number, Danger>();
  const spread = (
    kind: Danger['kind'],
    roots: readonly LinkerSymbol[],
    calleesOf: (caller: LinkerSymbol) => LinkerSymbol[],
  ): void => {
    const reached = new Map(roots.map((root) => [root, qualifiedName(root.name)]));
    for (const [caller, root] of reached) {
      if (!dangers.has(caller.address)) dangers.set(caller.address, { kind, root });
      for (const callee of calleesOf(caller)) if (!reached.has(callee)) reached.set(callee, root);
    }
  };
  spread(
    'stub',
    program.symbols.all.filter(({ kind, name }) => kind !== 'object' && isStubFunction(name)),
    (caller) => graph.scan(caller).calls.flatMap(({ target }) => program.symbols.at(target) ?? []),
  );
  spread('loader', contexts.loaders, () => []);
  const exposed = (caller: LinkerSymbol): LinkerSymbol[] => contexts.exposedCallees(caller);
  spread('scheduler', contexts.schedulers(), exposed);
  spread('handler', [...contexts.handlers(), ...contexts.loaders], exposed);
  return dangers;
}
