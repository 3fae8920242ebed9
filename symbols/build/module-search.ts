import { memoize } from '../collections';
import { NameMatcher } from '../demangle';
import { dwarf1SourceNames, hasDwarf1 } from '../dwarf1';
import { type ElfFile, openElf } from '../elf';
import { readTextFile } from '../files';
import type { Program, Warn } from '../model';
import type { ObjectLibrary } from '../objects';
import type { Progress } from '../progress';
import { foldName } from '../sources/build-path';
import type { Unchanged } from '../stamps';
import type { BuildFiles } from './build-files';
import { definedNames, lineTableHeaders, stringTable } from './elf-glance';
import type { Module } from './module';
import type { ObjectOwners } from './object-owners';
import { orWarn } from './warnings';

/** When more modules than this link a common header's code, none is read just to make sure. */
const MAX_CONFIRMED = 16;

interface SearchContext {
  readonly library: ObjectLibrary;
  readonly owners: ObjectOwners;
  readonly files: BuildFiles;
  readonly progress: Progress;
  readonly warn: Warn;
  readonly unchanged: Unchanged;
}

/**
 * Finds modules by what they hold. A glance at raw names rules nearly all of them out, and only
 * the few that remain are read.
 */
export class ModuleSearch {
  constructor(
    private readonly modules: readonly Module[],
    private readonly context: SearchContext,
  ) {}

  readonly withSymbol = memoize((name: string): readonly Module[] => {
    const matcher = new NameMatcher(name);
    return this.context.progress.filter(
      `Looking for ${name} in modules`,
      this.modules,
      (module) =>
        (!hasGlance(module) || matcher.mayBeIn(this.namesIn(module))) &&
        !!module.program?.symbols.find(name).length,
    );
  });

  /** @param isTheFile Tells, for a module that has a source of that name, whether it is the one. */
  withSource(name: string, isTheFile: (program: Program) => boolean): readonly Module[] {
    const { linking, naming } = this.likelyToHave(foldName(name));
    const has = ({ program }: Module): boolean =>
      !!program && program.debug.filesNamed(name.normalize('NFC')).length > 0 && isTheFile(program);
    return this.context.progress.filter(`Looking for ${name} in modules`, this.modules, (module) =>
      linking.has(module)
        ? linking.size > MAX_CONFIRMED || has(module)
        : naming.has(module) && has(module),
    );
  }

  /** The modules that link an object with code from a file, and those whose debug info names it. */
  private readonly likelyToHave = memoize((baseName: string) => {
    const { library, files, progress } = this.context;
    const readable = this.modules.filter(({ symbolFile }) => symbolFile !== undefined);
    const linking = new Set(readable.length > 0 ? readable.filter(this.linksSource(baseName)) : []);
    // The objects and config.json tell all about a file that CodeWarrior compiled.
    const isSettled = !!files.config && library.withSource(files.objects, baseName).length > 0;
    const others = readable.filter(
      (module) =>
        !linking.has(module) &&
        !(isSettled && files.config?.moduleIds.has(module.name.toLowerCase())),
    );
    const names = (module: Module): boolean =>
      module.files.kamek !== undefined || this.sourceNamesIn(module).includes(`${baseName}\0`);
    return {
      linking,
      naming: new Set(progress.filter('Listing the sources of modules', others, names)),
    };
  });

  /** An object that config.json does not list is traced to its module by the names it defines. */
  private linksSource(baseName: string): (module: Module) => boolean {
    const { library, owners, files, warn } = this.context;
    const ids = new Set<number>();
    const names = new Set<string>();
    for (const path of library.withSource(owners.ofModules(), baseName)) {
      const listed = files.config?.ownersOf(path);
      for (const id of listed ?? []) ids.add(id);
      const defined = listed ? [] : orWarn(warn, () => definedNames(this.open(path)));
      for (const name of defined ?? []) names.add(name);
    }
    return (module) =>
      ids.has(module.id) ||
      (names.size > 0 &&
        this.namesIn(module)
          .split(/[\0\s]/)
          .some((name) => names.has(name)));
  }

  private open(path: string): ElfFile {
    return openElf(this.context.unchanged(path));
  }

  /** Text that holds the name of each of a module's symbols. */
  private readonly namesIn = memoize(({ files: { elf, listing } }: Module): string => {
    const read = (): string => {
      const names = elf ? stringTable(this.open(elf)) : '';
      return names === '' && listing ? readTextFile(this.context.unchanged(listing)) : names;
    };
    return orWarn(this.context.warn, read) ?? '';
  });

  /** Folded text that holds the name of each source in a module's own debug info. */
  private readonly sourceNamesIn = memoize((module: Module): string => {
    const { warn } = this.context;
    const namesOf = (elf: ElfFile): string[] => [
      lineTableHeaders(elf),
      ...(hasDwarf1(elf) ? dwarf1SourceNames(elf, warn) : []),
    ];
    const names = [module.files.elf, module.separateFile].flatMap(
      (path) => (path && orWarn(warn, () => namesOf(this.open(path)))) || [],
    );
    return foldName(`${names.join('\0')}\0`);
  });
}

/** The others are few, and are simply read. */
function hasGlance({ files: { kamek, elf, listing } }: Module): boolean {
  return !kamek && (elf ?? listing) !== undefined;
}
