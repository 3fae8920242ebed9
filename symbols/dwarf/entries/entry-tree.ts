import { firstWhere } from '../lookup';
import type { RawUnit } from './raw-unit';

/** Blocks and inlined calls nest about a hundred deep in the worst real code. */
const MAX_NESTING = 1000;

/** Which entry of a unit contains which, in eight bytes an entry. */
export class EntryTree {
  private readonly offsets: Uint32Array;
  private readonly parents: Int32Array;

  constructor(unit: RawUnit) {
    const offsets: number[] = [];
    const parents: number[] = [];
    const open: number[] = [];
    unit.scan((offset, _shape, depth) => {
      if (depth > MAX_NESTING) {
        throw unit.cursor.damaged(`its entries nest more than ${MAX_NESTING} deep`);
      }
      open[depth] = offsets.length;
      offsets.push(offset);
      parents.push(depth === 0 ? -1 : (open[depth - 1] as number));
    });
    this.offsets = Uint32Array.from(offsets);
    this.parents = Int32Array.from(parents);
  }

  parentOf(offset: number): number | undefined {
    return this.offsets[this.parents[this.indexOf(offset)] ?? -1];
  }

  childrenOf(offset: number): number[] {
    const parent = this.indexOf(offset);
    const children: number[] = [];
    if (parent < 0) return children;
    // Descendants follow an entry without a break, and all have it or a later one as parent.
    for (let index = parent + 1; (this.parents[index] ?? -1) >= parent; index++) {
      if (this.parents[index] === parent) children.push(this.offsets[index] as number);
    }
    return children;
  }

  private indexOf(offset: number): number {
    const index = firstWhere(this.offsets, (candidate) => candidate >= offset);
    return this.offsets[index] === offset ? index : -1;
  }
}
