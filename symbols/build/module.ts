import { basename, dirname, join } from 'node:path';
import { once } from '../collections';
import { isFile } from '../files';
import type { KnownModule, Program, Warn } from '../model';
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
    private readonly onRead?: (program: Program) => void,
  ) {
    this.id = files.id;
    this.name = files.name;
    this.symbolFile = files.elf ?? files.listing;
  }

  get program(): Program | undefined {
    return this.open();
  }

  /** umbra's converted DWARF. Only in a folder of the module's own is it surely the module's. */
  get separateFile(): string | undefined {
    const folder = dirname(this.symbolFile ?? '');
    const path = join(folder, CONVERTED_DWARF);
    return basename(folder) === this.name && isFile(path) ? path : undefined;
  }

  private readonly open = once(() => {
    const { files, warn, separateFile } = this;
    const binary = orWarn(warn, () => readModuleBinary(files, warn));
    const program = binary && createProgram(binary, { ...this.places(), separateFile }, warn);
    if (program) this.onRead?.(program);
    return program;
  });
}
