// Finds the modules that are not RELs: RSOs, Kamek's and Newer's output, and programs at an address.
import { basename, dirname, join } from 'node:path';
import { groupBy } from '../collections';
import { openElf, sectionsOf } from '../elf';
import { SymbolError } from '../errors';
import { isFile, readFileHead, readTextFile, readWholeFile } from '../files';
import { isKamek, KAMEK_HEAD_SIZE, parseKamekFile, parseNewerHooks } from '../kamek/binary';
import { parseStaticPatch } from '../kamek/static-patch';
import { readListing } from '../maps/read-listing';
import { parseRso } from '../rso/rso';
import { baseNameOf } from '../sources/build-path';
import { type BuildFiles, ownerName } from './build-files';
import { expandPath } from './expand-paths';
import { type ModuleFiles, NO_ID } from './find-modules';
import { isOtherProgram, type MainFile } from './main-binary';
import type { BuildOptions } from './options';
import { ignoreWarning, orWarn, warnOfFirst } from './warnings';

const ELF = /\.(elf|plf)$/i;
const NEWER_OBJECT = /_object\.plf$/i;

type Found = Omit<ModuleFiles, 'id'>;

/** Also gives the ELFs that are left for `findModules`. */
export function findMods(
  files: BuildFiles,
  main: MainFile,
  options: BuildOptions,
): { mods: ModuleFiles[]; rest: string[] } {
  const finder = new ModFinder(files, main, options);
  const problems: string[] = [];
  const rest: string[] = [];
  const found = files.modules.flatMap((path) => {
    const mod = orWarn(
      (problem) => problems.push(problem),
      () => finder.read(path) ?? 'other',
    );
    if (mod === 'other') rest.push(path);
    return typeof mod === 'object' ? mod : [];
  });
  warnOfFirst(options.warn, problems);
  const taken = new Set(found.map(({ elf }) => elf));
  return {
    mods: joinVersions(found).map((each) => ({ ...each, id: NO_ID })),
    rest: rest.filter((path) => /\.(elf|plf|rel)$/i.test(path) && !taken.has(path)),
  };
}

class ModFinder {
  private readonly relNames: Set<string>;

  constructor(
    private readonly files: BuildFiles,
    private readonly main: MainFile,
    private readonly options: BuildOptions,
  ) {
    this.relNames = new Set(files.rels.map((path) => ownerName(path).toLowerCase()));
  }

  /** Undefined for a file that may be a REL's, and `none` for one that is no module. */
  read(path: string): Found | 'none' | undefined {
    const [name, address] = [ownerName(path), this.files.named.get(path)];
    if (/\.(rel|sel)$/i.test(path)) return undefined;
    if (/\.rso$/i.test(path)) return this.rso(path, name);
    if (NEWER_OBJECT.test(path)) return this.newer(path, address);
    const isNamed = this.files.named.has(path);
    if (!ELF.test(path) && !(isNamed && readFileHead(path, 4).toString('latin1') === '\x7fELF'))
      return this.kamek(path, name, address, isNamed);
    // A game has hundreds of RELs, whose ELFs are not opened here.
    const key = name.toLowerCase();
    const isRels =
      this.relNames.has(key) || this.files.config?.moduleIds.has(key) || /\.plf$/i.test(path);
    if (address === undefined && (isRels || (!isNamed && !this.options.modules))) return undefined;
    return this.program(path, name, address, isNamed);
  }

  private program(
    elf: string,
    name: string,
    given: number | undefined,
    isNamed: boolean,
  ): Found | 'none' | undefined {
    const file = openElf(elf);
    if (file.relocatable)
      return given === undefined
        ? undefined
        : { format: 'program', name, elf, address: given, packed: /^/ };
    const address = given ?? sectionsOf(file)[0]?.address;
    if (given !== undefined || isOtherProgram(elf, this.main))
      return { format: 'program', name, elf, address };
    if (isNamed)
      throw new SymbolError(
        `${elf} lies where the main program does, so it is no module. Give it as "program".`,
      );
    return 'none';
  }

  private rso(rso: string, name: string): Found {
    const linkName = parseRso(readWholeFile(rso), rso).name;
    const stems = [name, ownerName(baseNameOf(linkName))].map((stem) => stem.toLowerCase());
    const beside = ['plf', 'elf'].map((extension) => rso.slice(0, -3) + extension).find(isFile);
    const elf =
      beside ??
      this.files.modules.find(
        (path) => ELF.test(path) && stems.includes(ownerName(path).toLowerCase()),
      );
    return { format: 'RSO', name, rso, elf, linkName };
  }

  private newer(elf: string, address: number | undefined): Found {
    const name = basename(elf).replace(NEWER_OBJECT, '');
    const packed = /^\.text$/;
    if (address !== undefined) return { format: 'program', name, elf, packed, address };
    const relocations = join(dirname(elf), `${name}_dlrelocs.bin`);
    const hooks = parseNewerHooks(readWholeFile(relocations), relocations);
    return { format: 'Kamek', name, elf, packed, hookSets: [{ version: name, hooks }] };
  }

  private kamek(
    path: string,
    name: string,
    address: number | undefined,
    isNamed: boolean,
  ): Found | 'none' {
    const listings = [...this.files.givenListings, ...this.files.foundListings];
    const listing = listings.find((each) => ownerName(each).toLowerCase() === name.toLowerCase());
    const common = { format: 'Kamek', name, listing } as const;
    if (isKamek(readFileHead(path, KAMEK_HEAD_SIZE))) {
      const binaries = [...parseKamekFile(readWholeFile(path), path)];
      const hookSets = binaries.map(([version, { hooks }]) => ({
        version: version || name,
        hooks,
      }));
      const binary = binaries[0]?.[1];
      if (address === undefined && !binary?.hooks.length) {
        throw new SymbolError(
          `${path} has no hook to tell where it is loaded. Give it in "modules" as {"file": …, "address": …}.`,
        );
      }
      return binary
        ? { ...common, address, hookSets, kamek: { path, binary, objects: this.objectsOf(path) } }
        : 'none';
    }
    if (!isNamed) return 'none';
    const { bytes, address: linkedAt } = /\.(xml|ini|txt)$/i.test(path)
      ? parseStaticPatch(readTextFile(path), path, (file) =>
          readWholeFile(join(dirname(path), baseNameOf(file))),
        )
      : { bytes: readWholeFile(path), address: address ?? startOf(listing) };
    if (linkedAt === undefined) {
      throw new SymbolError(
        `${path} is not a Kamek binary. If it is bare code, keep its map beside it, or give it in "modules" as {"file": …, "address": …}.`,
      );
    }
    const kamek = { path, binary: { bytes, hooks: [] }, linkedAt, objects: this.objectsOf(path) };
    return { ...common, address: linkedAt, kamek };
  }

  /** Those that were named; else those in the binary's folder, or the nearest above it that has any. */
  private objectsOf(path: string): readonly string[] {
    const { objects, cwd } = this.options;
    if (objects) return this.files.objects;
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      const found = expandPath(folder, cwd, /\.o$/i);
      if (
        found.length > 0 ||
        !folder.startsWith(cwd) ||
        folder === cwd ||
        folder === dirname(folder)
      )
        return found;
    }
  }
}

/** Where a static link's map has its first symbol. */
function startOf(map: string | undefined): number | undefined {
  const first = map && orWarn(ignoreWarning, () => readListing(map, ignoreWarning))?.symbols[0];
  return first && first.address >= 0x8000_0000 ? first.address : undefined;
}

/** One link for several versions of a game differs only in its hooks, and is one module. */
function joinVersions(found: readonly Found[]): Found[] {
  const keyOf = (each: Found): unknown => {
    const { kamek, elf = '', hookSets, address } = each;
    if (!hookSets || address !== undefined) return each;
    const offsets = hookSets[0]?.hooks.map(({ offset }) => offset).join();
    return `${dirname(kamek?.path ?? elf)} ${kamek?.binary.bytes.length} ${kamek ? offsets : each.name.split('_')[0]}`;
  };
  return [...groupBy(found, keyOf).values()].flatMap(([first, ...others]) => {
    if (!first || others.length === 0) return first ?? [];
    const words = first.name.split(/(?=[._-])/);
    const shared = words.filter((word, index) =>
      others.every(({ name }) => name.split(/(?=[._-])/)[index] === word),
    );
    const hookSets = [first, ...others].flatMap((each) => each.hookSets ?? []);
    return {
      ...first,
      name: shared.join('') || basename(dirname(first.kamek?.path ?? first.elf ?? '')),
      hookSets,
    };
  });
}
