import type { Listing } from '../maps/listing';
import type { RelSection } from '../rel/rel';
import type { RawSection } from './binary';

/** As CodeWarrior's linker script for modules has them. Empty ones keep their index. */
const USUAL_ORDER = ['.init', '.text', '.ctors', '.dtors', '.rodata', '.data', '.bss'];
/** Clear of zero and of the console's memory, as the sections of a module's ELF are. */
const FIRST_LINK_ADDRESS = 0x1000_0000;
const SECTION_GAP = 0x100;

/**
 * Lays out a module that has no ELF. A listing names sections but does not number them, and leaves
 * out the empty ones, so the numbers come from the .rel, or else from the usual order.
 */
export function moduleSections(
  { sections: listed, symbols }: Pick<Listing, 'sections' | 'symbols'>,
  inRel: readonly RelSection[] | undefined,
): RawSection[] {
  const first = listed.some(({ name }) => name === '.init') ? 0 : 1;
  const usualIndex = (name: string): number => USUAL_ORDER.indexOf(name) + 1 - first;
  // A symbols.txt may have no symbol at the start of a section.
  const reach = (name: string, size: number): number =>
    symbols.reduce((end, s) => (s.section === name ? Math.max(end, s.offset + s.size) : end), size);
  const named = listed
    .filter(({ name }) => USUAL_ORDER.includes(name))
    .map(({ name, kind, size }) => ({
      name,
      kind,
      size: reach(name, size),
      index: usualIndex(name),
    }))
    .sort((a, b) => a.index - b.index);

  const names = inRel && bestMatch(named, inRel).names;
  const sections = inRel?.map((s) => ({ ...s, name: names?.get(s.index) ?? `section ${s.index}` }));
  let next = FIRST_LINK_ADDRESS;
  return (sections ?? named).map((section) => {
    const address = next;
    next += (Math.ceil(section.size / SECTION_GAP) + 1) * SECTION_GAP;
    return { ...section, address };
  });
}

/** Each section that gets a name counts most, then a like size, then the usual index. */
const SCORE = { named: 16, size: 4, index: 3 };

interface Match {
  readonly score: number;
  readonly names: ReadonlyMap<number, string>;
}

/** Aligns the two lists, keeping both in order. */
function bestMatch(
  named: readonly (RelSection & { name: string })[],
  inRel: readonly RelSection[],
): Match {
  const none: Match = { score: 0, names: new Map() };
  // At each index, the best match of the names so far with that many of the REL's sections.
  let row: Match[] = Array.from({ length: inRel.length + 1 }, () => none);
  for (const { name, kind, size, index } of named) {
    const next = [none];
    inRel.forEach((section, at) => {
      const options = [row[at + 1] ?? none, next[at] ?? none];
      const before = row[at] ?? none;
      if (section.kind === kind && size <= section.size) {
        const bySize = section.size - size < 8 ? SCORE.size : 0;
        const byIndex = section.index === index ? SCORE.index : 0;
        const score = before.score + SCORE.named + bySize + byIndex;
        options.push({ score, names: new Map(before.names).set(section.index, name) });
      }
      next.push(options.reduce((a, b) => (b.score > a.score ? b : a)));
    });
    row = next;
  }
  return row.at(-1) ?? none;
}
