import { openElf } from '../elf';
import { SymbolError } from '../errors';
import { readWholeFile } from '../files';
import { readListing, readLinkerOrigins } from '../maps/read-listing';
import type { Warn } from '../model';
import { parseRel } from '../rel/rel';
import { addRelativeListing } from './add-listing';
import { linkedElfBinary, rawBinary, type Binary } from './binary';
import type { ModuleFiles } from './find-modules';
import { moduleSections } from './module-sections';
import { ignoreWarning, orWarn } from './warnings';

/** Undefined for a module that has no symbols. */
export function readModuleBinary(
  { elf, rel, listing }: Pick<ModuleFiles, 'elf' | 'rel' | 'listing'>,
  warn: Warn,
): Binary | undefined {
  if (elf) return fromElf(elf, listing, warn);
  return listing === undefined ? undefined : fromListing(listing, rel, warn);
}

function fromElf(path: string, listingPath: string | undefined, warn: Warn): Binary {
  const binary = linkedElfBinary(openElf(path), warn);
  if (listingPath === undefined) return binary;
  const listing = orWarn(ignoreWarning, () =>
    binary.symbols.length === 0
      ? readListing(listingPath, ignoreWarning)
      : readLinkerOrigins(listingPath),
  );
  return listing ? addRelativeListing(binary, listing) : binary;
}

function fromListing(path: string, relPath: string | undefined, warn: Warn): Binary {
  const listing = readListing(path, warn);
  const rel = relPath ? parseRel(readWholeFile(relPath), relPath) : undefined;
  const sections = moduleSections(listing, rel?.sections);
  const binary = addRelativeListing(rawBinary(path, sections), listing);
  const isFunction = ({ kind }: { kind: string }): boolean => kind === 'function';
  if (listing.symbols.some(isFunction) && !binary.symbols.some(isFunction)) {
    throw new SymbolError(
      `${path} does not fit ${relPath ?? 'a module'}. Use the map or symbols.txt of the same build, with addresses that count from each section's start.`,
    );
  }
  return binary;
}
