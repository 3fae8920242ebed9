// The one real CodeWarrior object with debug info, linked into games that are laid out as umbra's.
import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cachedFolder } from './cache';
import { convertLikeUmbra } from './converted-dwarf';
import { buildGame } from './game';
import { programPath } from './paths';
import { samplePath } from './samples';
import { buildObject, buildProgram, type BuiltProgram, runTool } from './toolchain';

export interface HostIoOptions {
  /** Leaves DWARF 1 in the linked file, as the linker's `-g` does. */
  linkedDebugInfo?: boolean;
  /** Leaves the object in the build folder. */
  objects?: boolean;
  /** Writes a debug_info.o beside the linked file, as umbra does when asked to. */
  converted?: boolean;
  /** Links the object into the module `host_io`, not into the main program. */
  inModule?: boolean;
}

export interface HostIoProject extends BuiltProgram {
  /** What `cwd` should be. `dir` is its build/GZ2E01. */
  root: string;
  /** The file that the object was linked into: `elf`, or the module's .plf. */
  linked: string;
  /** Stand-ins for the object's sources, with enough lines. */
  source: string;
  header: string;
  /** Compiled by GCC with debug info. It calls each method, and has markers. */
  driver: string;
}

export const HOST_IO_OBJECT = samplePath('codewarrior', 'm_Do_hostIO.o');

const BUILD = join('build', 'GZ2E01');
const SOURCE = join('src', 'm_Do', 'm_Do_hostIO.cpp');
const HEADER = join('include', 'm_Do', 'm_Do_hostIO.h');
const MAKERS = [__filename, join(__dirname, 'converted-dwarf.ts')];
const DRIVER = 'codewarrior/driver.c';

/** For ever, the game creates the children Link, Midna and Epona, updates, and deletes them. */
export async function buildHostIo(options: HostIoOptions): Promise<HostIoProject> {
  const built = await link(options.inModule);
  const linked = join(BUILD, options.inModule ? 'host_io/host_io.plf' : 'framework.elf');
  const inputs = [built.elf, JSON.stringify(options), ...MAKERS.map((file) => readFileSync(file))];
  const root = await cachedFolder('host-io', inputs, async (draft) => {
    const write = (path: string, contents: string | Buffer) => {
      mkdirSync(dirname(join(draft, path)), { recursive: true });
      writeFileSync(join(draft, path), contents);
    };
    for (const path of [SOURCE, HEADER]) write(path, '// A line of the original.\n'.repeat(60));
    cpSync(built.dir, join(draft, BUILD), { recursive: true });
    renameSync(
      built.elf.replace(built.dir, join(draft, BUILD)),
      join(draft, BUILD, 'framework.elf'),
    );
    if (options.objects) write(join(BUILD, 'src/m_Do/m_Do_hostIO.o'), readFileSync(HOST_IO_OBJECT));
    if (options.converted) {
      const converted = await convertLikeUmbra(join(draft, linked), 'src/m_Do/m_Do_hostIO.cpp');
      write(join(dirname(linked), 'debug_info.o'), readFileSync(converted));
    }
    if (!options.linkedDebugInfo) {
      await runTool('objcopy', ['-R', '.debug', '-R', '.line', linked], draft);
    }
  });
  return {
    ...built,
    root,
    dir: join(root, BUILD),
    elf: join(root, BUILD, 'framework.elf'),
    linked: join(root, linked),
    source: join(root, SOURCE),
    header: join(root, HEADER),
    driver: programPath(DRIVER),
  };
}

async function link(inModule = false): Promise<BuiltProgram> {
  const runtime = await Promise.all(
    ['runtime.S', 'externals.c'].map((file) =>
      buildObject(`codewarrior/${file}`, { dwarf: false }),
    ),
  );
  if (!inModule) {
    return buildProgram(['codewarrior/main.c', DRIVER], { objects: [HOST_IO_OBJECT, ...runtime] });
  }
  const sources = ['codewarrior/module.c', DRIVER];
  return buildGame('codewarrior/module-host.c', {
    objects: runtime,
    modules: [{ name: 'host_io', sources, objects: [HOST_IO_OBJECT] }],
  });
}
