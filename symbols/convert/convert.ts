import { basename, join, resolve } from 'node:path';
import { asSpelledOnDisk, resolveTyped } from '../build/expand-paths';
import { Module } from '../build/module';
import { ObjectOwners } from '../build/object-owners';
import { openAnyFile } from '../build/open-any-file';
import { openBuild, type BuildOptions, type OpenedBuild } from '../build/open-build';
import { sourceClues } from '../build/source-clues';
import { withoutRepeats } from '../build/warnings';
import { openElf } from '../elf';
import { SymbolError } from '../errors';
import type { Build, Program, SourceResolver } from '../model';
import { ObjectLibrary } from '../objects';
import { Progress } from '../progress';
import { SourceFinder } from '../sources/source-finder';
import { Workspace } from '../sources/workspace';
import { convertProgram } from './convert-program';
import { checkOutput, writeAtomically } from './output-file';
import type { Counts } from './write-dwarf';

export interface ConvertOptions extends BuildOptions {
  readonly output: string;
  /** A folder for the build's modules, which are converted too if it is given. */
  readonly modulesOutput?: string;
}

export interface WrittenFile extends Counts {
  readonly input: string;
  readonly output: string;
  readonly size: number;
}

/** Writes a program, a module or an object anew, with DWARF 4 in place of its DWARF 1. */
export async function convert(options: ConvertOptions): Promise<WrittenFile[]> {
  const { modulesOutput, output } = options;
  const path = asSpelledOnDisk(resolveTyped(options.cwd, options.program));
  // Both fail at once, where the work would take a while.
  openElf(path);
  checkOutput(output, [path]);
  const whole = modulesOutput === undefined ? undefined : await openBuild(options);
  const build: Pick<Build, 'main' | 'modules' | 'sources'> = whole ?? (await openAnyFile(options));
  const inputs = [path, ...build.modules.flatMap(({ symbolFile }) => symbolFile ?? [])];
  const progress = new Progress(options.progress);
  const main = progress.during(`Converting ${basename(path)}`, () =>
    write(build.main, build.sources, output, inputs),
  );
  const modules =
    whole && modulesOutput !== undefined
      ? convertModules(whole, modulesOutput, [...inputs, output], options)
      : [];
  if (main) return [main, ...modules];
  if (modules.length > 0) {
    options.warn(`${path} has no DWARF 1, so ${output} was not written. Use the program as it is.`);
    return modules;
  }
  throw new SymbolError(
    `${path} has no DWARF 1, nor have the objects found for it. Compile with -sym on, or name the objects with --objects. For its modules, add --modules-output. GCC's debug info needs no conversion.`,
  );
}

/** Each module is read by itself and then let go, so that memory does not grow with the game. */
function convertModules(
  build: OpenedBuild,
  folder: string,
  inputs: readonly string[],
  options: BuildOptions,
): WrittenFile[] {
  const warn = withoutRepeats(options.warn);
  const progress = new Progress(options.progress);
  const owners = new ObjectOwners(build.files);
  const workspace = new Workspace(resolve(options.cwd), progress);
  const written = new Map<string, WrittenFile>();
  progress.during('Converting modules', (tick) => {
    for (const [index, { id, files }] of build.modules.entries()) {
      tick(index, build.modules.length);
      if (files.elf === undefined) continue;
      const output = join(folder, basename(files.elf));
      const namesake = written.get(output.toLowerCase());
      if (namesake) {
        warn(
          `${files.elf} was left out, since ${namesake.input} has the same name. Convert it by itself.`,
        );
        continue;
      }
      const places = { library: new ObjectLibrary(warn), objects: owners.candidatesFor(id) };
      const { program } = new Module(files, () => places, warn);
      if (!program) continue;
      const sources = new SourceFinder(
        workspace,
        options.sourceMap ?? {},
        sourceClues(() => [program], owners),
      );
      const file = write(program, sources, output, inputs);
      if (file) written.set(output.toLowerCase(), file);
    }
  });
  return [...written.values()];
}

function write(
  program: Program,
  sources: SourceResolver,
  output: string,
  others: readonly string[],
): WrittenFile | undefined {
  // gdb cannot search a tree for a bare file name as we do, so it gets the path that we found.
  const converted = convertProgram(
    openElf(program.path),
    program.debug,
    (file) => sources.toLocal(file) ?? file.path,
  );
  if (!converted) return undefined;
  const { bytes, inputs, ...counts } = converted;
  checkOutput(output, [...inputs, ...others]);
  writeAtomically(output, bytes);
  return { input: program.path, output, size: bytes.length, ...counts };
}
