import { basename, dirname } from 'node:path';
import { readTextFile } from '../files';
import { ASSIGNMENTS } from '../maps/address-lists';
import type { Listing } from '../maps/listing';
import { readListing } from '../maps/read-listing';
import { inVersion, parseVersions, VERSIONS_MARK, versionsFor } from '../maps/versions';
import type { RunningGame, Warn } from '../model';
import { childPath, walkFiles } from '../walk';
import { ownerName } from './build-files';

/**
 * The main program's listings by path, with Kamek's externals moved to the game's version.
 * @param given They may include Kamek's versions file. Otherwise it is looked for beside them.
 * @param own The listing that stands for the program itself.
 */
export function readMainListings(
  given: readonly string[],
  own: ReadonlyMap<string, Listing> | undefined,
  { id, revision }: RunningGame,
  warn: Warn,
): { listings: Map<string, Listing>; hasVersions: boolean } {
  const named = given.filter(isVersionsFile);
  const listings = new Map(own);
  for (const path of given.filter((each) => !named.includes(each))) {
    const listing = readListing(path, warn);
    if (describesMainProgram(listing, path, warn)) listings.set(path, listing);
  }
  let hasVersions = false;
  for (const [path, listing] of listings) {
    const [file] = listing.format === ASSIGNMENTS ? [...named, ...versionsBeside(path)] : [];
    if (file === undefined) continue;
    hasVersions = true;
    if (!id) continue;
    const versions = parseVersions(readTextFile(file));
    const [name = ''] = versionsFor([...versions.keys()], id, revision);
    const version = versions.get(name);
    if (version) listings.set(path, inVersion(listing, version));
    else
      warn(
        `${file} has no version for ${id}, so ${path} is taken as it stands. Add one, or boot another disc.`,
      );
  }
  return { listings, hasVersions };
}

function isVersionsFile(path: string): boolean {
  return /\.txt$/i.test(path) && VERSIONS_MARK.test(readTextFile(path).slice(0, 0x4000));
}

function versionsBeside(list: string): string[] {
  const found: string[] = [];
  walkFiles(dirname(list), (folder, name) => found.push(childPath(folder, name)), { depth: 0 });
  return found.filter((path) => /version/i.test(basename(path)) && isVersionsFile(path));
}

function describesMainProgram(listing: Listing, path: string, warn: Warn): boolean {
  const inRam = listing.symbols.some(
    ({ section, isPoint, address }) => (section ?? isPoint) && address >= 0x8000_0000,
  );
  if (inRam || listing.symbols.length === 0) return true;
  const module = listing.format === 'Kamek map' ? 'Kamek binary' : `${ownerName(path)}.rel`;
  warn(
    `${path} has no addresses in the console's memory. If it is a module's, name that module's ${module} with "modules".`,
  );
  return false;
}
