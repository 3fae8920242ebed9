// node build.mjs [FOLDER]: builds the game into FOLDER, by default build/.
import { mkdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile } from './tools/compiler.mjs';
import { linkGame, OS, sourcesIn } from './tools/link.mjs';

const MODULES = [
  { name: 'forest', id: 1 },
  { name: 'cave', id: 2 },
];
const FLAGS = ['-g', '-O0', '-Wall', '-Ios', '-Isrc'];

const here = dirname(fileURLToPath(import.meta.url));
const output = resolve(process.argv[2] ?? join(here, 'build'));

function compileFolder(folder) {
  const compiled = sourcesIn(folder).map(async (path) => {
    const source = relative(here, path);
    const object = join(output, 'obj', source.replace(/\.\w+$/, '.o'));
    mkdirSync(dirname(object), { recursive: true });
    await compile(source, object, FLAGS, here);
    return object;
  });
  return Promise.all(compiled);
}

try {
  const objects = [...(await compileFolder(join(here, 'src'))), ...(await compileFolder(OS))];
  const common = await compileFolder(join(OS, 'module'));
  const modules = [];
  for (const { name, id } of MODULES) {
    const own = await compileFolder(join(here, 'src', name));
    modules.push({ name, id, version: 3, objects: [...own, ...common] });
  }
  const program = join(output, 'demo.elf');
  await linkGame(program, objects, modules);
  console.log(`Built ${relative('.', program)}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
