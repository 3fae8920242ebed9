import { dirname, join } from 'node:path';
import { type Dol, DOL_HEADER_SIZE, looksLikeDol, parseDol } from '../dol/dol';
import { type ElfFile, openElf } from '../elf';
import { sectionsOf } from '../elf/to-model';
import { SymbolError } from '../errors';
import { isFile, readFileHead, readWholeFile } from '../files';
import type { Listing, ModuleRow } from '../maps/listing';
import { readLinkerOrigins, readListing } from '../maps/read-listing';
import type { RunningGame, Warn } from '../model';
import { parseRso } from '../rso/rso';
import { addAbsoluteListing } from './add-listing';
import {
  type Binary,
  dolBinary,
  elfBinary,
  linkedElfBinary,
  rawBinary,
  type RawSection,
} from './binary';
import { type BuildFiles, ownerName } from './build-files';
import { readMainListings } from './main-listings';
import type { BuildOptions } from './options';
import { selListing } from './point-modules';
import { ignoreWarning, orWarn } from './warnings';

export type MainFile = { elf: ElfFile } | { dol: Dol } | { listing: Listing };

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
  if (/\.(rel|rso|pul)$/i.test(path)) throw notTheMainProgram(path);
  if (/\.(d?map|txt|lst|x|ld)$/i.test(path)) return { listing: readListing(path, warn) };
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
  { warn, running }: BuildOptions,
): MainBinary {
  const givenElf = given.find((each) => isElf(readFileHead(each, 4)));
  const elf = givenElf ? openElf(givenElf) : 'elf' in file ? file.elf : undefined;
  if (elf?.relocatable) throw notTheMainProgram(elf.path);
  const own = 'listing' in file ? new Map([[path, file.listing]]) : undefined;
  const isSel = (each: string): boolean => /\.sel$/i.test(each);
  const others = given.filter((each) => each !== givenElf && !isSel(each));
  const { listings, hasVersions } = readMainListings(others, own, running ?? discOf(path), warn);
  if (!own && given.length === 0) {
    for (const listing of listingBeside(path, files, !elf?.hasSymbols)) listings.set(path, listing);
  }

  const all = [...listings.values()];
  const sections = all.flatMap((listing) => listing.sections);
  const code = running?.code;
  const inMemory: RawSection[] = code
    ? [{ ...code, index: 1, name: '.text', kind: 'code', size: code.bytes.length }]
    : [];
  const base = 'dol' in file ? dolBinary(file.dol, path, sections) : rawBinary(path, inMemory);
  for (const sel of 'dol' in file && !elf
    ? [...given.filter(isSel), ...files.sels].slice(0, 1)
    : []) {
    const rso = orWarn(warn, () => parseRso(readWholeFile(sel), sel));
    if (rso) listings.set(sel, selListing(rso.exports, base));
  }
  const binary = [...listings].reduce(
    (sum, [source, listing]) =>
      addAbsoluteListing(sum, listing, () =>
        warn(
          `${source} does not fit the game's code, so it is not used. Use the list for this version of the game.`,
        ),
      ),
    elf ? linkedElfBinary(elf, warn) : base,
  );
  if (binary.sections.length === 0 && binary.symbols.length === 0) {
    throw new SymbolError(`${path} holds no code or data. Use the program that the linker wrote.`);
  }
  const needsCode = !elf && own !== undefined && binary.symbols.some(({ isPoint }) => isPoint);
  const inModules = [...listings].map(([source, each]) => ({
    path: source,
    points: each.inModules ?? [],
  }));
  return { binary, needsCode, hasVersions, inModules };
}

export interface MainBinary {
  readonly binary: Binary;
  /** No file has its code, without which its symbols have no sizes. */
  readonly needsCode: boolean;
  /** Its addresses depend on which version of the game runs. */
  readonly hasVersions: boolean;
  readonly inModules: readonly { readonly path: string; readonly points: readonly ModuleRow[] }[];
}

/** Whether an ELF among the `symbols` is another program, such as a mod, rather than this one. */
export function isOtherProgram(path: string, file: MainFile): boolean {
  const elf = isElf(readFileHead(path, 4)) ? openElf(path) : undefined;
  const entry =
    'listing' in file
      ? file.listing.symbols[0]?.address
      : ('dol' in file ? file.dol : file.elf).entry;
  if (!elf || elf.relocatable || entry === undefined) return false;
  return !sectionsOf(elf).some(({ address, size }) => entry >= address && entry < address + size);
}

/** An extracted disc has its header beside the DOL. */
function discOf(program: string): RunningGame {
  const path = join(dirname(program), 'boot.bin');
  const header = isFile(path) ? readFileHead(path, 8) : undefined;
  return { id: header?.toString('latin1', 0, 6), revision: header?.[7] };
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
