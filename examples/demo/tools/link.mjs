// Links a program and its modules, in umbra's layout: NAME/NAME.plf and NAME/NAME.rel beside it.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile, LINK_BARE, runTool } from './compiler.mjs';
import { readElf } from './elf.mjs';
import { makeRel } from './rel.mjs';

export const OS = fileURLToPath(new URL('../os', import.meta.url));
export const PROGRAM_SCRIPT = join(OS, 'program.ld');
export const MODULE_SCRIPT = join(OS, 'module', 'module.ld');

export const sourcesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => /\.(c|cpp|S)$/.test(name))
    .map((name) => join(folder, name));

/** The table that os/loader.c reads, and the names that the RELs' headers point into. */
const moduleTable = (names) => `
  .section .modules, "a"
  .globl __module_files, __module_names
__module_files:
${names.map((_, i) => `  .long .Lname${i}, .Lstart${i}, .Lend${i}`).join('\n')}
  .long 0
__module_names:
${names.map((name, i) => `.Lname${i}: .asciz "${name}"`).join('\n')}
${names.map((name, i) => `.Lstart${i}: .incbin "${name}/${name}.rel"\n.Lend${i}:`).join('\n')}
`;

async function linkProgram(program, objects, moduleNames) {
  const folder = dirname(program);
  writeFileSync(join(folder, 'modules.S'), moduleTable(moduleNames));
  await compile('modules.S', 'modules.o', [], folder);
  const inputs = [...objects, 'modules.o', '-lgcc'];
  const args = [...LINK_BARE, '-T', PROGRAM_SCRIPT, ...inputs, '-o', basename(program)];
  await runTool('gcc', args, folder);
  for (const name of ['modules.S', 'modules.o']) rmSync(join(folder, name));
}

/**
 * `objects` include the OS's. A module is `{name, id, version, objects}`, and may use the global
 * symbols of the program and of other modules. Paths are absolute.
 */
export async function linkGame(program, objects, modules) {
  const fileOf = (name, extension) => join(dirname(program), name, name + extension);
  const linked = [];
  let nameOffset = 0;
  for (const module of modules) {
    const plf = fileOf(module.name, '.plf');
    mkdirSync(dirname(plf), { recursive: true });
    const flags = ['-r', '--force-group-allocation', '-T', MODULE_SCRIPT];
    await runTool('ld', [...flags, ...module.objects, '-o', plf]);
    linked.push({ ...module, elf: readElf(plf), nameOffset, nameSize: module.name.length });
    nameOffset += module.name.length + 1;
  }

  // The RELs need the program's addresses, and the program holds the RELs: so it is linked twice.
  await linkProgram(program, objects, []);
  if (modules.length === 0) return;
  const providers = [{ id: 0, elf: readElf(program) }, ...linked];
  for (const each of linked) writeFileSync(fileOf(each.name, '.rel'), makeRel(each, providers));
  const names = modules.map(({ name }) => name);
  await linkProgram(program, objects, names);
}
