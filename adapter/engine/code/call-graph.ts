import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { memoize, once } from '../../../symbols/collections';
import { qualifiedName } from '../../../symbols/demangle';
import type { LinkerSymbol, Program } from '../../../symbols/model';
import { type FunctionScan, type Instruction, scanFunction } from '../../flow/function-scan';
import { viewOf } from '../game/words';

/** The functions of a linked program and their direct calls, as its file has them. */
export class CallGraph {
  constructor(readonly program: Program) {}

  private readonly sections = once(() =>
    this.program.sections
      .filter(({ executable }) => executable)
      .map(({ address, size }) => ({
        start: address,
        code: viewOf(this.program.bytesAt(address, size) ?? new Uint8Array()),
      })),
  );

  /** Undefined for data, and for code that no symbol with a size covers. */
  functionAt(address: number): LinkerSymbol | undefined {
    const symbol = this.program.symbols.at(address);
    return symbol && symbol.kind !== 'object' && symbol.size > 0 ? symbol : undefined;
  }

  /** The functions that have such an instruction. It reads the whole program, so keep it cheap. */
  having(matches: (word: number, address: number) => boolean): LinkerSymbol[] {
    const found = new Set<LinkerSymbol | undefined>();
    for (const { start, code } of this.sections()) {
      for (let offset = 0; offset + 4 <= code.byteLength; offset += 4) {
        if (matches(code.getUint32(offset), start + offset))
          found.add(this.functionAt(start + offset));
      }
    }
    return [...found].filter((symbol) => symbol !== undefined);
  }

  callersOf(callees: readonly LinkerSymbol[]): LinkerSymbol[] {
    const entries = new Set<unknown>(callees.map(({ address }) => address));
    if (entries.size === 0) return [];
    return this.having((word, at) => entries.has(decodeBranch(word, at)?.target));
  }

  /** The functions that some roots lead to, each with the name of the first root that does. */
  reach(
    roots: readonly LinkerSymbol[],
    calleesOf: (caller: LinkerSymbol) => LinkerSymbol[],
  ): Map<LinkerSymbol, string> {
    const reached = new Map(roots.map((root) => [root, qualifiedName(root.name)]));
    for (const [caller, root] of reached) {
      for (const callee of calleesOf(caller)) if (!reached.has(callee)) reached.set(callee, root);
    }
    return reached;
  }

  readonly codeOf = memoize(({ address, size }: LinkerSymbol): Instruction[] => {
    const code = viewOf(this.program.bytesAt(address, size) ?? new Uint8Array());
    return Array.from({ length: code.byteLength >> 2 }, (_, index) => ({
      address: address + 4 * index,
      word: code.getUint32(4 * index),
    }));
  });

  readonly scan = memoize((symbol: LinkerSymbol): FunctionScan =>
    scanFunction(this.codeOf(symbol), { start: symbol.address, end: symbol.address + symbol.size }),
  );
}
