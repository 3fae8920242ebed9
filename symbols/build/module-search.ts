import { memoize, once } from '../collections';
import { NameMatcher } from '../demangle';
import { dwarf1SourceNames, hasDwarf1 } from '../dwarf1';
import { openElf, type ElfFile } from '../elf';
import { readTextFile } from '../files';
import type { Warn } from '../model';
import type { ObjectLibrary } from '../objects';
import type { Progress } from '../progress';
import { foldName } from '../sources/build-path';
import type { DtkConfig } from './dtk-config';
import { definedNames, lineTableHeaders, stringTable } from './elf-glance';
import type { Module } from './module';
import type { ObjectOwners } from './object-owners';
import { orWarn } from './warnings';

export interface SearchContext {
  readonly library: ObjectLibrary;
  readonly owners: ObjectOwners;
  readonly config: DtkConfig | undefined;
  readonly progress: Progress;
  readonly warn: Warn;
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
    const { needle } = new NameMatcher(name);
    return this.context.progress.filter(
      `Looking for ${name} in modules`,
      this.modules,
      (module) =>
        this.namesIn(module).includes(needle) && !!module.program?.symbols.find(name).length,
    );
  });

  readonly withSourceNamed = memoize((name: string): readonly Module[] => {
    const baseName = foldName(name);
    const title = `Looking for ${name} in modules`;
    const linksSource = once(() => this.linksSource(baseName, title));
    return this.context.progress.filter(title, this.modules, (module) => {
      if (module.symbolFile === undefined) return false;
      const likely = linksSource()(module) || this.sourceNamesIn(module).includes(baseName);
      return likely && !!module.program?.debug.filesNamed(name.normalize('NFC')).length;
    });
  });

  /** Tests for the modules that may link an object with code from a file of that name. */
  private linksSource(baseName: string, title: string): (module: Module) => boolean {
    const { library, owners, config, progress, warn } = this.context;
    const hasSource = (path: string): boolean => library.sourceNames(path).includes(baseName);
    const ids = new Set<number>();
    const unlisted: string[][] = [];
    for (const path of progress.filter(title, owners.ofModules(), hasSource)) {
      const listed = config?.ownersOf(path);
      for (const id of listed ?? []) ids.add(id);
      if (!listed) unlisted.push(orWarn(warn, () => definedNames(openElf(path))) ?? []);
    }
    const names = [...new Set(unlisted.flat())];
    return (module) => {
      if (ids.has(module.id) || names.length === 0) return ids.has(module.id);
      const text = this.namesIn(module);
      return names.some((name) => text.includes(name));
    };
  }

  /** Text that holds the name of each of a module's symbols. */
  private readonly namesIn = memoize(({ files: { elf, listing } }: Module): string => {
    const read = (): string => {
      const names = elf ? stringTable(openElf(elf)) : '';
      return names === '' && listing ? readTextFile(listing) : names;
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
      (path) => (path && orWarn(warn, () => namesOf(openElf(path)))) || [],
    );
    return foldName(names.join('\0'));
  });
}
