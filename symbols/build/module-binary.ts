import { openElf } from '../elf';
import { SectionFlag } from '../elf/constants';
import { ElfFile } from '../elf/elf-file';
import { SymbolError } from '../errors';
import { readWholeFile } from '../files';
import { readLinkerOrigins, readListing } from '../maps/read-listing';
import type { Warn } from '../model';
import { parseRel } from '../rel/rel';
import { parseRso } from '../rso/rso';
import { addRelativeListing } from './add-listing';
import { type Binary, elfBinary, linkedElfBinary, rawBinary } from './binary';
import type { ModuleFiles } from './find-modules';
import { BLOCK_LINK_ADDRESS, kamekBinary } from './kamek-binary';
import { moduleSections } from './module-sections';
import { pointBinary } from './point-modules';
import { ignoreWarning, orWarn } from './warnings';

/** Undefined for a module that has no symbols. */
export function readModuleBinary(
  files: Omit<ModuleFiles, 'id' | 'name'>,
  warn: Warn,
): Binary | undefined {
  const { elf, packed, rel, rso, kamek, rows, listing } = files;
  if (kamek) {
    const map = listing === undefined ? undefined : orWarn(warn, () => readListing(listing, warn));
    return kamekBinary(kamek, map, warn);
  }
  if (elf) return packed ? elfBinary(packedElf(elf, packed)) : fromElf(elf, listing, warn);
  if (rso) {
    const { exports, sections } = parseRso(readWholeFile(rso), rso);
    return pointBinary(rso, exports, sections);
  }
  if (listing !== undefined) return fromListing(listing, rel, warn);
  return (
    rows &&
    pointBinary(
      rows.path,
      rows.points,
      rel ? parseRel(readWholeFile(rel), rel).sections : undefined,
    )
  );
}

/** A relocatable ELF with some of its sections laid end to end, each at its own alignment. */
function packedElf(path: string, names: RegExp): ElfFile {
  const sections = new Map<number, number>();
  let next = BLOCK_LINK_ADDRESS;
  for (const { index, name, flags, size, alignment } of openElf(path).sections) {
    if (!(flags & SectionFlag.alloc) || !names.test(name)) continue;
    next = Math.ceil(next / (alignment || 1)) * (alignment || 1);
    sections.set(index, next);
    next += size;
  }
  return openElf(path, { sections });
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
