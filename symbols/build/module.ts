import { basename, dirname, join } from 'node:path';
import { once } from '../collections';
import { isFile } from '../files';
import type { HookSet, KnownModule, ModuleFormat, Program, Warn } from '../model';
import { asFound } from '../stamps';
import { CONVERTED_DWARF } from './build-files';
import type { ModuleFiles } from './find-modules';
import { readModuleBinary } from './module-binary';
import { createProgram, type DebugPlaces } from './program';
import { orWarn } from './warnings';

/** A module of the build. None of its files is opened until something asks for its program. */
export class Module implements KnownModule {
  readonly id: number;
  readonly name: string;
  readonly symbolFile: string | undefined;
  readonly format: ModuleFormat;
  readonly address?: number;
  readonly hookSets?: readonly HookSet[];
  readonly linkName?: string;
  readonly lacksCode: boolean;
  readonly isMod: boolean;

  constructor(
    readonly files: ModuleFiles,
    private readonly places: () => DebugPlaces,
    private readonly warn: Warn,
    private readonly unchanged = asFound,
    private readonly onRead?: (program: Program) => void,
  ) {
    this.id = files.id;
    this.name = files.name;
    this.symbolFile =
      files.elf ?? files.kamek?.path ?? files.rso ?? files.listing ?? files.rows?.path;
    ({
      format: this.format = 'REL',
      address: this.address,
      hookSets: this.hookSets,
      linkName: this.linkName,
    } = files);
    this.lacksCode = !files.rel && files.rows !== undefined && this.symbolFile === files.rows.path;
    // A game's own RELs are linked as .plf files.
    this.isMod = this.format === 'REL' ? /\.elf$/i.test(files.elf ?? '') : this.format !== 'RSO';
  }

  get program(): Program | undefined {
    return this.open();
  }

  get isIdGuessed(): boolean {
    return this.files.isIdGuessed ?? false;
  }

  get separateFile(): string | undefined {
    const path = separatePath(this.files);
    return path && isFile(path) ? orWarn(this.warn, () => this.unchanged(path)) : undefined;
  }

  private readonly open = once(() => {
    const { files, warn, separateFile } = this;
    const binary = orWarn(warn, () => {
      for (const path of pathsOf(files)) this.unchanged(path);
      const { kamek } = files;
      // A rebuilt object would pass for the old one if only its comments had moved.
      const objects =
        kamek?.objects.filter((path) => orWarn(warn, () => this.unchanged(path))) ?? [];
      return readModuleBinary({ ...files, kamek: kamek && { ...kamek, objects } }, warn);
    });
    const program = binary && createProgram(binary, { ...this.places(), separateFile }, warn);
    if (program) this.onRead?.(program);
    return program;
  });
}

/** The files that are read when its program is. */
export function pathsOf({ elf, rel, rso, listing }: ModuleFiles): string[] {
  return [elf ?? rel ?? rso, listing].filter((path) => path !== undefined);
}

/** umbra's converted DWARF. Only in a folder of the module's own is it surely the module's. */
export function separatePath({ name, elf, listing }: ModuleFiles): string | undefined {
  const folder = dirname(elf ?? listing ?? '');
  return basename(folder) === name ? join(folder, CONVERTED_DWARF) : undefined;
}
