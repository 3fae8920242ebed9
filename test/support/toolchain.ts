import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, parse, relative } from 'node:path';
import {
  compile,
  FREESTANDING,
  LINK_BARE,
  runTool,
  toolPath,
} from '../../examples/demo/tools/compiler.mjs';
import { cachedFolder } from './cache';
import { DEMO, programPath, ROOT } from './paths';

export { writeSource } from './cache';
export { runTool, toolPath };

const RUNTIME = programPath('runtime');
/** Any program may include these by their bare names. */
const HEADERS = [join(RUNTIME, 'runtime.h'), join(DEMO, 'os', 'os.h')];

export interface CompileOptions {
  /** Default 0. */
  optimize?: 0 | 1 | 2 | 3 | 's';
  /** Default 4; false for no debug info. */
  dwarf?: 2 | 3 | 4 | 5 | false;
  flags?: string[];
}

export interface ProgramOptions extends CompileOptions {
  /** Ready-made objects to link in. */
  objects?: string[];
  /** For gcc when it links. */
  linkFlags?: string[];
  /** Boots as a Wii, with MEM2. */
  wii?: boolean;
}

/** Shared with other tests: read it, and copy what you want to change. */
export interface BuiltProgram {
  elf: string;
  dir: string;
  /** What to boot, where that is not `elf`. */
  boot?: string;
  /** Absolute paths. */
  sources: string[];
}

function compilerFlags({ optimize = 0, dwarf = 4, flags = [] }: CompileOptions): string[] {
  return [`-O${optimize}`, ...(dwarf ? ['-g', `-gdwarf-${dwarf}`] : []), ...flags];
}

/** What a build depends on: these, the headers beside them, and the compiler. It is never older. */
export function buildInputs(files: string[]): (string | Buffer)[] {
  const headers = [...new Set(files.map(dirname))].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /\.(h|hpp|inc)$/.test(name))
      .map((name) => join(folder, name)),
  );
  const contents = [...files, ...headers].flatMap((file) => [
    file,
    readFileSync(file),
    `${statSync(file).mtimeMs}`,
  ]);
  return [toolPath('gcc'), ...FREESTANDING, ...contents];
}

/** Compiles one file, named as for `buildProgram`, and gives the object's path. */
export async function buildObject(source: string, options: CompileOptions = {}): Promise<string> {
  const path = programPath(source);
  const name = `${parse(path).name}.o`;
  const flags = [...compilerFlags(options), ...HEADERS.map((file) => `-I${dirname(file)}`)];
  const inputs = [...buildInputs([path, ...HEADERS]), ...flags];
  const folder = await cachedFolder('objects', inputs, async (draft) => {
    await compile(relative(ROOT, path), join(draft, name), flags, ROOT);
  });
  return join(folder, name);
}

/** Links sources, absolute or under test/programs/, with a start-up that calls `main`. */
export async function buildProgram(
  source: string | string[],
  options: ProgramOptions = {},
): Promise<BuiltProgram> {
  const sources = [source].flat().map(programPath);
  const compiled = await Promise.all([
    buildObject('runtime/crt0.S', { dwarf: false, flags: options.wii ? ['-DWII'] : [] }),
    ...sources.map((file) => buildObject(file, options)),
    buildObject('runtime/runtime.c', { dwarf: false }),
  ]);
  const objects = [...compiled, ...(options.objects ?? [])];
  const script = join(RUNTIME, 'link.ld');
  const args = [...LINK_BARE, '-T', script, ...(options.linkFlags ?? []), ...objects, '-lgcc'];
  const dir = await cachedFolder(
    'programs',
    [...buildInputs([script, ...objects]), ...args],
    async (draft) => {
      await runTool('gcc', [...args, '-o', 'program.elf'], draft);
    },
  );
  return { elf: join(dir, 'program.elf'), dir, sources };
}

/** Each symbol's address by its raw name, as nm has it. */
export async function symbolsOf(elf: string): Promise<Map<string, number>> {
  const listing: string = await runTool('nm', ['--defined-only', elf]);
  const rows = [...listing.matchAll(/^([0-9a-f]{8}) . (.+)$/gm)];
  return new Map(rows.map(([, address = '', name = '']) => [name, parseInt(address, 16)]));
}
