// Walking the nodes of lists and trees, which may be damaged in any way.
import { isPointer, type Memory } from '../../game/game-state';
import { viewOf } from '../../game/words';
import { UnavailableError } from '../../values/unavailable';
import type { Value } from '../../values/value';
import { type Contents, requireSound } from './container';

/** A long walk reads ahead, since a heap mostly hands out nodes one after another. */
const LONG_WALK = 16;
const READ_AHEAD = 0x4000;
const SMALLEST_NODE = 4;

const broken = (how: string): UnavailableError => new UnavailableError(`corrupt: ${how}`);

export interface Chain {
  readonly size: number;
  readonly first: number;
  /** What the last node leads to. */
  readonly end: number;
  /** Of the link in a node. */
  readonly next: number;
  /** Where it is linked both ways. */
  readonly back?: { readonly last: number; readonly previous: number };
}

type ValueAt = (node: number) => Value | Promise<Value>;

export function chainOf(chain: Chain, memory: Memory, valueAt: ValueAt): Contents {
  const { size, first, end, back } = chain;
  const ends = back ? [first, back.last] : [first];
  requireSound(
    size === 0 ? first === end : ends.every((node) => node !== end && isPointer(memory, node)),
  );
  return linked(size, memory, valueAt, async function* (index) {
    const links = new Links(memory);
    let [node, at] = [first, 0];
    if (back && index > size / 2) {
      for ([node, at] = [back.last, size - 1]; at > index; at--)
        node = await links.follow(node, back.previous);
      links.forget();
    }
    for (; node !== end; at++) {
      const next = await links.follow(node, chain.next);
      if (at >= index) yield node;
      node = next;
    }
  });
}

/** libstdc++'s: each node has a colour, then its parent, left and right. */
export function treeOf(size: number, root: number, memory: Memory, valueAt: ValueAt): Contents {
  requireSound(size === 0 ? root === 0 : isPointer(memory, root));
  return linked(size, memory, valueAt, async function* (index) {
    const links = new Links(memory);
    const above: { node: number; right: number }[] = [];
    for (let node = root, at = 0; ; at++) {
      while (node !== 0) {
        const [left = 0, right = 0] = await links.read(node, 8, 2);
        if (isPointer(memory, right)) memory.anticipate(right, 16);
        above.push({ node, right });
        node = left;
      }
      const next = above.pop();
      if (!next) return;
      if (at >= index) yield next.node;
      node = next.right;
    }
  });
}

function linked(
  size: number,
  memory: Memory,
  valueAt: ValueAt,
  nodesFrom: (index: number) => AsyncIterable<number>,
): Contents {
  const ram = [0x80000000, 0x90000000].reduce(
    (sum, bank) => sum + memory.readableLength(bank, Infinity),
    0,
  );
  requireSound(ram === 0 || size * SMALLEST_NODE <= ram);
  return {
    size,
    async *from(index) {
      for await (const node of nodesFrom(index)) {
        if (index++ >= size) throw broken('it has more elements than it counts');
        yield valueAt(node);
      }
      if (index < size) throw broken('it has fewer elements than it counts');
    },
  };
}

class Links {
  private readonly seen = new Set<number>();

  constructor(private readonly memory: Memory) {}

  forget(): void {
    this.seen.clear();
  }

  async follow(node: number, offset: number): Promise<number> {
    return (await this.read(node, offset, 1))[0] ?? 0;
  }

  async read(node: number, offset: number, count: number): Promise<number[]> {
    const { memory, seen } = this;
    if (seen.size === seen.add(node).size) throw broken('its links form a cycle');
    if (!isPointer(memory, node)) throw broken('a link leads nowhere');
    if (seen.size > LONG_WALK) memory.anticipate(node - (node % READ_AHEAD), READ_AHEAD);
    const bytes = await memory.read(node + offset, 4 * count);
    if (!bytes) throw broken('a link leads nowhere');
    return Array.from({ length: count }, (_, index) => viewOf(bytes).getUint32(4 * index));
  }
}
