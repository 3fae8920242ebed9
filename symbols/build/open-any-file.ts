import { basename, dirname, resolve } from 'node:path';
import type { ElfFile } from '../elf';
import { isObjectName } from '../file-names';
import type { Build, Program } from '../model';
import { ObjectLibrary } from '../objects';
import { Progress } from '../progress';
import { SourceFinder } from '../sources/source-finder';
import { Workspace } from '../sources/workspace';
import { elfBinary } from './binary';
import { findBuildFiles, ownerName } from './build-files';
import { asSpelledOnDisk, resolveTyped } from './expand-paths';
import { openMainFile } from './main-binary';
import { Module } from './module';
import { ObjectOwners } from './object-owners';
import { noDebugInfo, openBuild } from './open-build';
import type { BuildOptions } from './options';
import { createProgram } from './program';
import { sourceClues } from './source-clues';
import { ignoreWarning, withoutRepeats } from './warnings';

/** Like `openBuild`, but `program` may also be a module's ELF or a lone object, taken by itself. */
export async function openAnyFile(
  given: BuildOptions,
): Promise<Pick<Build, 'main' | 'modules' | 'sources'>> {
  const file = openMainFile(asSpelledOnDisk(resolveTyped(given.cwd, given.program)), ignoreWarning);
  if (!('elf' in file && file.elf.relocatable)) return openBuild(given);

  const options = { ...given, warn: withoutRepeats(given.warn) };
  const progress = new Progress(given.progress);
  const isObject = isObjectName(file.elf.path) && given.objects === undefined;
  const { main, owners } = (isObject ? loneObject : loneModule)(file.elf, options, progress);
  if (!main.hasDebugInfo) options.warn(noDebugInfo(main));
  const workspace = new Workspace(resolve(given.cwd), progress);
  const clues = sourceClues(() => [main], owners);
  return { main, modules: [], sources: new SourceFinder(workspace, given.sourceMap ?? {}, clues) };
}

interface LoneFile {
  readonly main: Program;
  readonly owners: ObjectOwners;
}

function loneObject(elf: ElfFile, { warn }: BuildOptions): LoneFile {
  const places = { library: new ObjectLibrary(warn), objects: [] };
  const owners = new ObjectOwners({ objects: [elf.path], config: undefined });
  return { main: createProgram(elfBinary(elf), places, warn), owners };
}

function loneModule(elf: ElfFile, options: BuildOptions, progress: Progress): LoneFile {
  const { warn } = options;
  const name = ownerName(elf.path);
  // umbra gives each module a folder of its own, beside the objects of the whole build.
  const home = dirname(elf.path);
  const files = findBuildFiles(basename(home) === name ? dirname(home) : home, options, progress);
  const owners = new ObjectOwners(files);
  const id = files.config?.moduleIds.get(name.toLowerCase()) ?? 0;
  const objects = id === 0 ? files.objects : owners.candidatesFor(id);
  const places = { library: new ObjectLibrary(warn, files.objects, progress), objects };
  const listings = [...files.givenListings, ...files.foundListings];
  const listing = listings.find((path) => ownerName(path) === name);
  const { program } = new Module({ id, name, elf: elf.path, listing }, () => places, warn);
  return { main: program ?? createProgram(elfBinary(elf), places, warn), owners };
}
