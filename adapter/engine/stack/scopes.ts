import { type FunctionInfo, holds, type LinkAddress, type Scope } from '../../../symbols/model';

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
