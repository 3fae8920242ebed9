import type { LinkerSymbol } from '../model';
import type { Binary } from './binary';
import { functionEnd, isFunctionStart } from './function-extent';

/** Makes functions of the points that begin one, where the binary has the code to tell. */
export function boundPoints<T extends LinkerSymbol>(
  { sections, bytesAt }: Pick<Binary, 'sections' | 'bytesAt'>,
  symbols: readonly T[],
): { symbols: readonly T[]; inCode: number; functions: number } {
  const points = symbols.filter(({ isPoint }) => isPoint);
  const sizes = new Map<number, number>();
  let inCode = 0;
  for (const { address: start, size, executable } of points.length > 0 ? sections : []) {
    const bytes = executable ? bytesAt(start, size) : undefined;
    if (!bytes) continue;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const code = (at: number): number | undefined =>
      at >= start && at + 4 <= start + bytes.length ? view.getUint32(at - start) : undefined;
    const inside = [...new Set(points.map(({ address }) => address))].filter(
      (at) => at % 4 === 0 && code(at) !== undefined,
    );
    const starts = inside.filter((at) => isFunctionStart(code, at)).sort((a, b) => a - b);
    inCode += inside.length;
    starts.forEach((at, index) => sizes.set(at, functionEnd(code, at, starts[index + 1]) - at));
  }
  const bounded = symbols.map((symbol) => {
    const size = symbol.isPoint && sizes.get(symbol.address);
    return size ? { ...symbol, size, kind: 'function' as const, isPoint: false } : symbol;
  });
  return { symbols: bounded, inCode, functions: sizes.size };
}
