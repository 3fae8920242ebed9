import { basename, dirname, join } from 'node:path';
import { once } from '../collections';
import { isFile } from '../files';
import type { KnownModule, Program, Warn } from '../model';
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

  constructor(
    readonly files: ModuleFiles,
    private readonly places: () => DebugPlaces,
    private readonly warn: Warn,
    private readonly unchanged = asFound,
    private readonly onRead?: (program: Program) => void,
  ) {
    this.id = files.id;
    this.name = files.name;
    this.symbolFile = files.elf ?? files.listing;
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
      const { elf, rel, listing } = files;
      for (const path of [elf ?? rel, listing]) if (path) this.unchanged(path);
      return readModuleBinary(files, warn);
    });
    const program = binary && createProgram(binary, { ...this.places(), separateFile }, warn);
    if (program) this.onRead?.(program);
    return program;
  });
}

/** umbra's converted DWARF. Only in a folder of the module's own is it surely the module's. */
export function separatePath({ name, elf, listing }: ModuleFiles): string | undefined {
  const folder = dirname(elf ?? listing ?? '');
  return basename(folder) === name ? join(folder, CONVERTED_DWARF) : undefined;
}
