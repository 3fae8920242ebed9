import type { Access } from '../ppc/access';
import type { Watchpoint } from '../target';
import { overlap } from './ranges';

/** The widest single access. Dolphin tests one against the first range it overlaps, and no other. */
const GAP = 8;

/**
 * Disjoint ranges that cover the watchpoints. Dolphin spins for ever when a range that overlaps
 * another is removed, and keeps only one range for each start address.
 */
export function mergeWatchpoints(watchpoints: readonly Watchpoint[]): Watchpoint[] {
  const merged: Watchpoint[] = [];
  for (const next of watchpoints.toSorted((a, b) => a.address - b.address)) {
    const last = merged.at(-1);
    if (!last || next.address >= last.address + last.length + GAP - 1) {
      merged.push(next);
      continue;
    }
    merged[merged.length - 1] = {
      address: last.address,
      length: Math.max(last.length, next.address + next.length - last.address),
      access: last.access === next.access ? last.access : 'readWrite',
    };
  }
  return merged;
}

export function isWatched(access: Access, watchpoints: readonly Watchpoint[]): boolean {
  const other = access.write ? 'read' : 'write';
  return watchpoints.some((watched) => watched.access !== other && overlap(watched, access));
}
