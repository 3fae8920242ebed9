import { dirname, join } from 'node:path';
import { DOL_HEADER_SIZE, looksLikeDol, parseDol, type Dol } from '../dol/dol';
import { openElf, type ElfFile } from '../elf';
import { SymbolError } from '../errors';
import { isFile, readFileHead, readWholeFile } from '../files';
import type { Listing } from '../maps/listing';
import { readListing, readLinkerOrigins } from '../maps/read-listing';
import type { Warn } from '../model';
import { addAbsoluteListing } from './add-listing';
import { dolBinary, elfBinary, linkedElfBinary, rawBinary, type Binary } from './binary';
import { ownerName, type BuildFiles } from './build-files';
import { ignoreWarning, orWarn } from './warnings';

type MainFile = { elf: ElfFile } | { dol: Dol } | { listing: Listing };

/** Tells the kind of file by its contents. Anything that cannot be a program is refused here. */
export function openMainFile(path: string, warn: Warn): MainFile {
  const head = readFileHead(path, DOL_HEADER_SIZE);
  if (head.length === 0) throw new SymbolError(`${path} is empty. Build it again.`);
  if (isElf(head)) return { elf: openElf(path) };
  if (looksLikeDol(head) || /\.dol$/i.test(path)) {
    const dol = parseDol(readWholeFile(path), path);
    const elf = elfBehind(dol, path);
    return elf ? { elf } : { dol };
  }
  if (/\.(iso|gcm|rvz|wbfs|gcz|ciso|wia|wad)$/i.test(path)) {
    throw new SymbolError(
      `${path} is a disc image. Set "game" to it, and "program" to the game's ELF or main.dol.`,
    );
  }
  if (/\.(rel|rso)$/i.test(path)) throw notTheMainProgram(path);
  if (/\.(d?map|txt)$/i.test(path)) return { listing: readListing(path, warn) };
  throw new SymbolError(`${path} is not an ELF or a DOL. Use the .elf that the linker wrote.`);
}

export function notTheMainProgram(path: string): SymbolError {
  return new SymbolError(
    `${path} is a module or an object, not a whole program. Set "program" to the main ELF or DOL, and "modules" to the module.`,
  );
}

/** @param given What `symbols` names, less the files of modules. */
export function readMainBinary(
  file: MainFile,
  path: string,
  given: readonly string[],
  files: BuildFiles,
  warn: Warn,
): Binary {
  const givenElf = given.find((each) => isElf(readFileHead(each, 4)));
  const elf = givenElf ? openElf(givenElf) : 'elf' in file ? file.elf : undefined;
  if (elf?.relocatable) throw notTheMainProgram(elf.path);
  const listings = given
    .filter((each) => each !== givenElf)
    .flatMap((each) => {
      const listing = readListing(each, warn);
      return describesMainProgram(listing, each, warn) ? listing : [];
    });
  if ('listing' in file) listings.unshift(file.listing);
  else if (given.length === 0) listings.push(...listingBeside(path, files, !elf?.hasSymbols));

  const sections = listings.flatMap((listing) => listing.sections);
  const base = 'dol' in file ? dolBinary(file.dol, path, sections) : rawBinary(path, []);
  const binary = listings.reduce(addAbsoluteListing, elf ? linkedElfBinary(elf, warn) : base);
  if (binary.sections.length === 0) {
    throw new SymbolError(`${path} holds no code or data. Use the program that the linker wrote.`);
  }
  return binary;
}

function isElf(head: Buffer): boolean {
  return '\x7fELF'.startsWith(head.toString('latin1', 0, 4)) && head.length > 0;
}

/** The ELF that a DOL was made from knows far more. It must hold the very same code. */
function elfBehind(dol: Dol, path: string): ElfFile | undefined {
  const elfPath = join(dirname(path), `${ownerName(path)}.elf`);
  return orWarn(ignoreWarning, () => {
    const elf = isFile(elfPath) ? openElf(elfPath) : undefined;
    if (!elf || elf.entry !== dol.entry) return undefined;
    const inDol = dolBinary(dol, path, []);
    const same = elfBinary(elf).sections.every(({ address, size, executable }) => {
      if (!executable) return true;
      const [ours, theirs] = [inDol.bytesAt(address, size), elf.bytesAt(address, size)];
      return ours && theirs && Buffer.compare(ours, theirs) === 0;
    });
    return same ? elf : undefined;
  });
}

/** Beside an ELF only the linker's own map adds anything: the object that each name came from. */
function listingBeside(
  program: string,
  { foundListings }: BuildFiles,
  needsNames: boolean,
): Listing[] {
  const name = ownerName(program).toLowerCase();
  const isOurs = (path: string): boolean =>
    dirname(path) === dirname(program) &&
    (ownerName(path).toLowerCase() === name || /[\\/]symbols\.txt$/.test(path));
  for (const path of foundListings.filter(isOurs)) {
    const read = (): Listing | undefined =>
      needsNames ? readListing(path, ignoreWarning) : readLinkerOrigins(path);
    const listing = orWarn(ignoreWarning, read);
    if (listing?.symbols.length) return [listing];
  }
  return [];
}

function describesMainProgram(listing: Listing, path: string, warn: Warn): boolean {
  const inRam = listing.symbols.some(({ section, address }) => section && address >= 0x8000_0000);
  if (inRam || listing.symbols.length === 0) return true;
  const name = ownerName(path);
  warn(
    `${path} has no addresses in the console's memory. If it is a module's, name that module's ${name}.rel with "modules".`,
  );
  return false;
}
