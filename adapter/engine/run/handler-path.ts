import { qualifiedName } from '../../../symbols/demangle';
import type { LinkerSymbol, Program } from '../../../symbols/model';
import { decodeBranch } from '../../ppc/branch';

/** The functions that a stub runs inside the game, and all that they call. */
export class HandlerPath {
  private members?: ReadonlyMap<number, string>;

  constructor(
    private readonly program: Program,
    private readonly roots: readonly RegExp[],
  ) {}

  /** Why there can be no breakpoint at an address, where the stub can reach it. */
  refusalAt(address: number): string | undefined {
    const symbol = this.roots.length > 0 ? this.program.symbols.at(address) : undefined;
    const root = symbol && (this.members ??= this.trace()).get(symbol.address);
    return (
      root &&
      `The target runs this code (through ${root}) to report a stop, so a breakpoint here would hang the game.`
    );
  }

  private trace(): Map<number, string> {
    const found = new Map<number, string>();
    const pending: LinkerSymbol[] = [];
    const add = (symbol: LinkerSymbol, root: string): void => {
      if (found.has(symbol.address)) return;
      found.set(symbol.address, root);
      pending.push(symbol);
    };
    for (const symbol of this.program.symbols.all) {
      const isRoot = symbol.kind !== 'object' && this.roots.some((root) => root.test(symbol.name));
      if (isRoot) add(symbol, qualifiedName(symbol.name));
    }
    for (const caller of pending) {
      for (const callee of this.calleesOf(caller)) add(callee, found.get(caller.address) ?? '');
    }
    return found;
  }

  private calleesOf({ address, size }: LinkerSymbol): LinkerSymbol[] {
    const code = Buffer.from(this.program.bytesAt(address, size) ?? []);
    return Array.from({ length: code.length >> 2 }).flatMap((_, index) => {
      const target = decodeBranch(code.readUInt32BE(index * 4), address + index * 4)?.target;
      return (typeof target === 'number' && this.program.symbols.at(target)) || [];
    });
  }
}
