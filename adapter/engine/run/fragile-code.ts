import { MEM1 } from '../../../gdb-proxy/common/ranges';
import { once } from '../../../symbols/collections';
import { qualifiedName } from '../../../symbols/demangle';
import { CallGraph } from '../code/call-graph';
import type { Danger, GuestOs } from '../game/guest-os';
import type { ImageSet } from '../game/image-set';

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

/** Code in which a trap could kill the game, on a target whose stub handles traps in the game. */
export class FragileCode {
  constructor(
    private readonly images: ImageSet,
    private readonly os: GuestOs,
    private readonly stubFunctions: readonly RegExp[],
  ) {}

  /** By the address of each function of the main program. */
  private readonly dangers = once(() => {
    const { program } = this.images.main;
    if (!program) return undefined;
    const graph = new CallGraph(program);
    const dangers = this.os.dangers?.(program) ?? new Map<number, Danger>();
    const stub = graph.reach(
      program.symbols.all.filter(
        ({ kind, name }) => kind !== 'object' && this.isStubFunction(name),
      ),
      (caller) =>
        graph.scan(caller).calls.flatMap(({ target }) => program.symbols.at(target) ?? []),
    );
    for (const [{ address }, root] of stub) dangers.set(address, { kind: 'stub', root });
    return dangers;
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
    if (this.images.originalAt(address) === this.images.main)
      return this.dangers()?.get(found.start);
    // A module's calls are not relocated in its file, so there the names have to do.
    const { name } = found.symbol;
    return this.isStubFunction(name) ? { kind: 'stub', root: qualifiedName(name) } : undefined;
  }

  private isStubFunction(name: string): boolean {
    return this.stubFunctions.some((pattern) => pattern.test(name));
  }
}
