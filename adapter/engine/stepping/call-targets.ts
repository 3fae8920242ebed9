import { demangle } from '../../../symbols/demangle';
import { hex32 } from '../hex';
import type { Halt } from '../machine';
import { steppedCallAt } from './stepped-call';
import { isWorthEntering } from './calls';
import { findExits } from './exits';
import { startLineStep } from './line-rules';
import { spotAt } from './spot';

export interface CallOnLine {
  /** Of the call instruction. */
  readonly address: number;
  readonly label: string;
}

/** The calls that the current line may still make and that can be stepped into, in code order. */
export async function callsOnLine(halt: Halt, hiddenInlines: number): Promise<CallOnLine[]> {
  const spot = spotAt(halt.images, halt.registers.pc);
  if (!spot.row) return [];
  const { cfa } = await steppedCallAt(halt);
  const { calls } = await findExits(
    halt,
    startLineStep(spot, cfa, hiddenInlines, false),
    cfa,
    () => false,
  );
  return [...calls]
    .filter(([, target]) => target === undefined || isWorthEntering(halt, target))
    .sort(([a], [b]) => a - b)
    .map(([address, target]) => ({ address, label: labelOf(halt, address, target) }));
}

function labelOf({ images }: Halt, address: number, target: number | undefined): string {
  if (target === undefined) return `virtual or indirect call at ${hex32(address)}`;
  const symbol = images.symbolAt(target)?.symbol;
  return symbol ? demangle(symbol.name) : (images.functionAt(target)?.name ?? hex32(target));
}
