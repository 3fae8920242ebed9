// Programs on the demo's OS: interrupts, a lazily enabled FPU, threads, OSReport and RELs.
import { execFile } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import {
  linkGame,
  MODULE_SCRIPT,
  OS,
  PROGRAM_SCRIPT,
  sourcesIn,
} from '../../examples/demo/tools/link.mjs';
import { cachedFolder } from './cache';
import { DEMO, programPath } from './paths';
import { temporaryFolder } from './processes';
import {
  buildInputs,
  buildObject,
  type BuiltProgram,
  type CompileOptions,
  runTool,
  writeSource,
} from './toolchain';

export interface ModuleOptions {
  name: string;
  /** Default: its place in the list, from 1. */
  id?: number;
  /** The REL's version. Default 3. */
  version?: 1 | 2 | 3;
  sources?: string[];
  /** Ready-made objects to link in. */
  objects?: string[];
}

export interface GameOptions extends CompileOptions {
  objects?: string[];
  /** Written beside the program as NAME/NAME.plf and NAME/NAME.rel, for `LoadModule("NAME", …)`. */
  modules?: ModuleOptions[];
  /** Default false, as for a real SDK. */
  osDebugInfo?: boolean;
  /** More flags for the OS's own sources. */
  osFlags?: string[];
  wii?: boolean;
}

const filesUnder = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();

const toolFiles = () => filesUnder(join(DEMO, 'tools'));

/** Links sources, which may include "os.h", with the OS. It calls `main`. */
export async function buildGame(
  source: string | string[],
  options: GameOptions = {},
): Promise<BuiltProgram> {
  const sources = [source].flat().map(programPath);
  const compileAll = (files: string[], how: CompileOptions) =>
    Promise.all(files.map((file) => buildObject(file, how)));
  const system: CompileOptions = {
    dwarf: options.osDebugInfo ? options.dwarf : false,
    flags: [...(options.wii ? ['-DWII'] : []), ...(options.osFlags ?? [])],
  };
  const objects = [
    ...(await compileAll(sources, options)),
    ...(options.objects ?? []),
    ...(await compileAll(sourcesIn(OS), system)),
  ];
  const common = await compileAll(sourcesIn(join(OS, 'module')), system);
  const modules: Required<Omit<ModuleOptions, 'sources'>>[] = [];
  for (const [index, module] of (options.modules ?? []).entries()) {
    const { name, id = index + 1, version = 3 } = module;
    const own = await compileAll(module.sources ?? [], options);
    modules.push({ name, id, version, objects: [...own, ...(module.objects ?? []), ...common] });
  }

  const files = [PROGRAM_SCRIPT, MODULE_SCRIPT, ...objects, ...modules.flatMap((m) => m.objects)];
  const inputs = [...buildInputs([...toolFiles(), ...files]), JSON.stringify(modules)];
  const dir = await cachedFolder('games', inputs, (draft) =>
    linkGame(join(draft, 'game.elf'), objects, modules),
  );
  return { elf: join(dir, 'game.elf'), dir, sources };
}

/** A copy of a build whose program lacks these symbols, or all symbols and debug info. */
export function stripSymbols(build: BuiltProgram, names: string[] | 'all'): Promise<BuiltProgram> {
  return editProgram(build, names === 'all' ? ['--strip-all'] : names.flatMap((n) => ['-N', n]));
}

/** A copy with other names, and no debug info that would give the old ones away. */
export function renameSymbols(build: BuiltProgram, names: Map<string, string>) {
  return editProgram(build, [
    '-g',
    ...[...names].map(([from, to]) => `--redefine-sym=${from}=${to}`),
  ]);
}

async function editProgram(build: BuiltProgram, flags: string[]): Promise<BuiltProgram> {
  const name = relative(build.dir, build.elf);
  const dir = await cachedFolder('games', [build.elf, ...flags], async (draft) => {
    cpSync(build.dir, draft, { recursive: true });
    await runTool('objcopy', [...flags, name], draft);
  });
  return { ...build, elf: join(dir, name), dir, boot: build.boot ?? build.elf };
}

/** A program with modules m0, m1 and so on, and one more that comes and goes. */
export async function buildManyModules(
  count: number,
  program = 'many-modules.c',
  objects: string[] = [],
): Promise<BuiltProgram> {
  const modules = [];
  for (let i = 0; i < count; i++) {
    const text = `#include "os.h"
extern void (*gModuleTick)(void);
int gTicks${i};
static void tick${i}(void) {
  gTicks${i}++; // @tick
}
void _prolog(void) { gModuleTick = tick${i}; }
`;
    modules.push({ name: `m${i}`, sources: [await writeSource(`m${i}.c`, text)] });
  }
  modules.push({ name: 'visitor', sources: ['many-modules-visitor.c'] });
  return buildGame(program, { modules, objects, flags: [`-DMODULE_COUNT=${count}`] });
}

/** A file under the demo's src/. */
export const demoSource = (file: string): string => join(DEMO, 'src', file);

export const runBuild = (project: string, ...args: string[]) =>
  promisify(execFile)(process.execPath, [join(project, 'build.mjs'), ...args]);

/** The demo, built by its own script into the cache. */
export async function buildDemo(): Promise<BuiltProgram> {
  const sources = filesUnder(join(DEMO, 'src'));
  const files = [join(DEMO, 'build.mjs'), ...toolFiles(), ...filesUnder(OS), ...sources];
  const dir = await cachedFolder('games', buildInputs(files), async (draft) => {
    await runBuild(DEMO, draft);
  });
  return { elf: join(dir, 'demo.elf'), dir, sources };
}

/** A throw-away copy of the demo's folder, with .vscode/ and a fresh build/demo.elf. */
export async function copyDemo(): Promise<string> {
  const project = join(temporaryFolder(), 'demo');
  cpSync(DEMO, project, { recursive: true, filter: (path) => path !== join(DEMO, 'build') });
  await runBuild(project);
  return project;
}
