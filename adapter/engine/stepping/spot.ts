import {
  type AddressRange,
  type FunctionInfo,
  holds,
  type LineRow,
  type Scope,
} from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import { lineAt } from '../stack/line-at';
import { inlinedCallsAt } from '../stack/scopes';

/** What the debug info says of one instruction. */
export interface Spot {
  readonly pc: number;
  readonly function?: FunctionInfo;
  readonly row?: LineRow;
  /** The row's addresses in the game. */
  readonly range?: AddressRange;
  /** The inlined calls that hold it, innermost first. */
  readonly inlines: readonly Scope[];
  /** How many of those begin here, and so count as not yet entered. */
  readonly starting: number;
}

export function spotAt(images: ImageSet, pc: number): Spot {
  const located = images.locate(pc);
  if (!located) return { pc, inlines: [], starting: 0 };
  const { program, link, slide } = located;
  const owner = program.debug.functionAt(link);
  const row = lineAt(program, link);
  const inlines = owner ? inlinedCallsAt(owner, link) : [];
  const entered = inlines.findIndex(
    ({ ranges }) => ranges[0]?.start !== link && ranges.some((range) => holds(range, link - 1)),
  );
  return {
    pc,
    function: owner,
    row,
    range: row && { start: row.start + slide, end: row.end + slide },
    inlines,
    starting: entered < 0 ? inlines.length : entered,
  };
}
