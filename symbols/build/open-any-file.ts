import { basename, dirname, resolve } from 'node:path';
import type { Build } from '../model';
import { ObjectLibrary } from '../objects';
import { Progress } from '../progress';
import { findBuildFiles, ownerName } from './build-files';
import { openMainFile } from './main-binary';
import { Module } from './module';
import { ObjectOwners } from './object-owners';
import { noDebugInfo, openBuild } from './open-build';
import { elfBinary } from './binary';
import type { BuildOptions } from './options';
import { createProgram } from './program';
import { ignoreWarning, withoutRepeats } from './warnings';

/** Like `openBuild`, but `program` may also be a module's ELF or a lone object, taken by itself. */
export async function openAnyFile(given: BuildOptions): Promise<Pick<Build, 'main' | 'modules'>> {
  const path = resolve(given.cwd, given.program);
  const file = openMainFile(path, ignoreWarning);
  if (!('elf' in file && file.elf.relocatable)) return openBuild(given);

  const warn = withoutRepeats(given.warn);
  const library = new ObjectLibrary(warn);
  let main;
  if (/\.(o|obj)$/i.test(path) && given.objects === undefined) {
    main = createProgram(elfBinary(file.elf), { library, objects: [] }, warn);
  } else {
    // umbra gives each module a folder of its own, beside the objects of the whole build.
    const name = ownerName(path);
    const folder = basename(dirname(path)) === name ? dirname(dirname(path)) : dirname(path);
    const files = findBuildFiles(folder, { ...given, warn }, new Progress(given.progress));
    const id = files.config?.moduleIds.get(name.toLowerCase());
    const objects = id ? new ObjectOwners(files).candidatesFor(id) : files.objects;
    const listing = [...files.givenListings, ...files.foundListings].find(
      (l) => ownerName(l) === name,
    );
    const module = new Module(
      { id: id ?? 0, name, elf: path, listing },
      () => ({ library, objects }),
      warn,
    );
    main = module.program ?? createProgram(elfBinary(file.elf), { library, objects }, warn);
  }
  if (!main.hasDebugInfo) warn(noDebugInfo(main));
  return { main, modules: [] };
}
