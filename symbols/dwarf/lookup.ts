/** Binary search: the first index that passes a test which, once passed, stays so. */
export function firstWhere<T>(items: ArrayLike<T>, test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function getOrAdd<K, V>(
  map: Pick<Map<K, V>, 'has' | 'get'> & { set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as V;
}
