/** What other debuggers call our keys. */
const synonyms = new Map([
  ['executable', 'program'],
  ['elf', 'program'],
  ['iso', 'game'],
  ['args', 'dolphinArgs'],
  ['dolphinpath', 'dolphin'],
  ['host', 'target'],
  ['port', 'target'],
  ['address', 'target'],
  ['stopatentry', 'stopOnEntry'],
  ['sourcefilemap', 'sourceMap'],
]);

/** The known key that `key` is probably a slip for. */
export function likelyKey(key: string, known: readonly string[]): string | undefined {
  const typed = key.toLowerCase().replace(/[-_\s]/g, '');
  const synonym = synonyms.get(typed);
  if (synonym && known.includes(synonym)) return synonym;

  let best: string | undefined;
  let bestDistance = typed.length <= 4 ? 2 : 3;
  for (const candidate of known) {
    if (Math.abs(candidate.length - typed.length) >= bestDistance) continue;
    const distance = editDistance(typed, candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** Insertions, deletions, replacements and swaps of neighbours each count as one. */
function editDistance(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Infinity;
  for (let i = 0; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replaced = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) : Infinity;
      row.push(Math.min(replaced, swapped + 1, at(i - 1, j) + 1, at(i, j - 1) + 1));
    }
  }
  return at(a.length, b.length);
}
