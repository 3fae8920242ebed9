export function append<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

/** The index of the last item whose key is at most `limit`, or -1. Keys must not fall. */
export function lastAtOrBefore<T>(
  sorted: readonly T[],
  limit: number,
  keyOf: (item: T) => number,
): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(sorted[middle] as T) <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Computes a value at the first call, and keeps it. */
export function once<T>(compute: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => (kept ??= { value: compute() }).value;
}

/** Computes a value once for each key. One that is an object takes its value with it when it goes. */
export function memoize<K, V, More extends unknown[] = []>(
  compute: (key: K, ...more: More) => V,
): (key: K, ...more: More) => V {
  const [byValue, byObject] = [new Map<K, V>(), new WeakMap() as Map<K, V>];
  return (key, ...more) => {
    const kept = typeof key === 'object' && key !== null ? byObject : byValue;
    const known = kept.get(key);
    if (known !== undefined || kept.has(key)) return known as V;
    const value = compute(key, ...more);
    kept.set(key, value);
    return value;
  };
}
