import { memoize } from '../../../symbols/collections';
import { demangle } from '../../../symbols/demangle';
import {
  holds,
  type AddressRange,
  type FunctionInfo,
  type LineRow,
  type LinkAddress,
  type Scope,
  type SourcePosition,
} from '../../../symbols/model';
import { functionOf, type Located, type ImageSet } from '../game/image-set';
import { hex32 } from '../game/words';
import { lineAt } from './line-at';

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
  return located ? spotOf(located) : { pc, inlines: [], starting: 0 };
}

export const rowOf = memoize(({ program, link }: Located) => lineAt(program, link));

/** Innermost first, out to the function's body. */
export const scopesAround = memoize((located: Located): readonly Scope[] => {
  const owner = functionOf(located);
  return owner ? scopesAt(owner, located.link) : [];
});

const spotOf = memoize((located: Located): Spot => {
  const { link, slide } = located;
  const row = rowOf(located);
  const inlines = scopesAround(located).filter((scope) => scope.inlined);
  const entered = inlines.findIndex(
    ({ ranges }) => ranges[0]?.start !== link && ranges.some((range) => holds(range, link - 1)),
  );
  return {
    pc: link + slide,
    function: functionOf(located),
    row,
    range: row && { start: row.start + slide, end: row.end + slide },
    inlines,
    starting: entered < 0 ? inlines.length : entered,
  };
});

export function isSameLine(a: SourcePosition | undefined, b: SourcePosition | undefined): boolean {
  return a?.line === b?.line && a?.file.path === b?.file.path;
}

/** The scopes around an address, innermost first, out to the function's body. */
export function scopesAt(owner: FunctionInfo, address: LinkAddress): Scope[] {
  return [...scopesWithin(owner.body, address), owner.body];
}

/** The inlined calls around an address, innermost first. */
export function inlinedCallsAt(owner: FunctionInfo, address: LinkAddress): Scope[] {
  return scopesAt(owner, address).filter((scope) => scope.inlined);
}

function scopesWithin(parent: Scope, address: LinkAddress): Scope[] {
  for (const child of parent.children) {
    const isAround = child.ranges.some((range) => holds(range, address));
    if (isAround) return [...scopesWithin(child, address), child];
    // A block can be left with no code of its own, and still hold others that have some.
    const inner = child.ranges.length === 0 ? scopesWithin(child, address) : [];
    if (inner.length > 0) return inner;
  }
  return [];
}

/**
 * The best name for code without debug info: its symbol, else `module 42 .text+0x1c`, else its
 * address. `lookupPc` lies inside the call where `pc` is a return address.
 */
export function codeName(images: ImageSet, pc: number, lookupPc = pc): string {
  const symbol = images.symbolAt(lookupPc)?.symbol;
  if (symbol) return demangle(symbol.name);
  const image = images.at(lookupPc);
  const section = image?.sectionAt(lookupPc);
  if (!image || !section || image === images.main) return hex32(pc);
  const owner = image.program || image.id < 0 ? image.name : `module ${image.id}`;
  return `${owner} ${section.name}+0x${(pc - section.start).toString(16)}`;
}
