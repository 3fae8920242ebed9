// Kamek's versions file, and which of a project's versions a game is.
import type { Listing } from './listing';

export const VERSIONS_MARK =
  /^[ \t]*\[[\w.]+\][ \t]*$[^]*?^[ \t]*[\da-f]{8}-([\da-f]{8}|\*)[ \t]*:/im;
const RANGE = /^([\da-f]{8})-([\da-f]{8}|\*)\s*:\s*([-+])0x([\da-f]{1,8})/i;

interface Version {
  base?: Version;
  readonly ranges: { first: number; last: number; shift: number }[];
}

export type Versions = ReadonlyMap<string, Version>;

/** As in Kamek, a version can extend only one that is above it, and an odd line is passed over. */
export function parseVersions(text: string): Versions {
  const versions = new Map<string, Version>();
  let version: Version = { ranges: [] };
  for (const line of text.split('\n').map((each) => each.trim())) {
    const [name, base] = [/^\[([\w.]+)\]/.exec(line)?.[1], /^extend\s+([\w.]+)/.exec(line)?.[1]];
    const [, first, last = '', sign, shift = ''] = RANGE.exec(line) ?? [];
    if (name) versions.set(name, (version = { ranges: [] }));
    if (base && versions.get(base) !== version) version.base = versions.get(base);
    if (!first) continue;
    version.ranges.push({
      first: parseInt(first, 16),
      last: last === '*' ? Infinity : parseInt(last, 16),
      shift: parseInt(`${sign}${shift}`, 16),
    });
  }
  return versions;
}

/** Moves a list of the base version's addresses to those of another. */
export function inVersion(listing: Listing, version: Version): Listing {
  const chain: Version[] = [];
  for (let each: Version | undefined = version; each; each = each.base) chain.unshift(each);
  const move = (address: number, { ranges }: Version): number =>
    (address +
      (ranges.find(({ first, last }) => address >= first && address <= last)?.shift ?? 0)) >>>
    0;
  const symbols = listing.symbols.map((each) => ({
    ...each,
    address: chain.reduce(move, each.address),
  }));
  return { ...listing, symbols };
}

/** What projects call each region, by the fourth letter of a game's id. */
const REGIONS: Record<string, string> = {
  P: 'p|pal|eur?',
  E: 'e|usa?|ntsc(?:[-_]?u)?',
  J: 'j|jpn?|jap|ntsc[-_]?j',
  K: 'k|kr|kor',
  W: 'w|twn?',
  C: 'c|chn',
};

/**
 * Of names such as `E1`, `pal2` or `SB4J`, those that may stand for a game. A number in one is its
 * revision, where there is such a name; projects count from 0 or from 1, so otherwise all may do.
 */
export function versionsFor(names: readonly string[], id: string, revision = 0): string[] {
  const word = new RegExp(
    `(?:^|[^a-z\\d])(?:${REGIONS[id.charAt(3)] ?? '(?!)'})v?(\\d)?(?![a-z\\d])`,
    'i',
  );
  const byId = names.filter((name) => name.toUpperCase().includes(id.slice(0, 4)));
  const ofRegion = byId.length > 0 ? byId : names.filter((name) => word.test(name));
  const exact = ofRegion.filter((name) => word.exec(name)?.[1] === `${revision}`);
  return exact.length > 0 ? exact : ofRegion;
}
