// node build.mjs [FOLDER]: builds the mod, and the demo game with it as a DOL that has no symbols.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile, runTool } from '../demo/tools/compiler.mjs';
import { readElf } from '../demo/tools/elf.mjs';
import { MODULE_SCRIPT, OS } from '../demo/tools/link.mjs';
import { makeRel } from '../demo/tools/rel.mjs';

const [GAME_ADDRESS, LOADER_ADDRESS] = [0x80003100, 0x81000000];
/** All that this mod's author has found out about the game. */
const KNOWN =
  /^(OSReport|DCFlushRange|ICInvalidateRange|main|gWorld|_ZN(6Player|5World)\d+(hurt|update)E.*)$/;

const here = dirname(fileURLToPath(import.meta.url));
const demo = join(here, '..', 'demo');
const output = resolve(process.argv[2] ?? join(here, 'build'));
const scratch = mkdtempSync(join(tmpdir(), 'antumbra-mod-'));
// GCC otherwise describes a class with virtual functions only where the game defines them.
const flags = [
  '-g',
  '-femit-class-debug-always',
  '-O0',
  '-Wall',
  `-I${OS}`,
  `-I${join(demo, 'src')}`,
];

async function bytesOf(elf) {
  await runTool('objcopy', ['-O', 'binary', elf, `${elf}.bin`]);
  const bytes = readFileSync(`${elf}.bin`);
  return Buffer.concat([bytes], (bytes.length + 31) & ~31);
}

function makeDol(sections) {
  const header = Buffer.alloc(0x100);
  let offset = header.length;
  for (const [slot, { address, bytes }] of sections.entries()) {
    [offset, address, bytes.length].forEach((word, i) =>
      header.writeUInt32BE(word, i * 0x48 + slot * 4),
    );
    offset += bytes.length;
  }
  header.writeUInt32BE(GAME_ADDRESS, 0xe0);
  return Buffer.concat([header, ...sections.map(({ bytes }) => bytes)]);
}

async function buildMod(game) {
  const [elf, ...objects] = [join(output, 'mod.elf'), join(scratch, 'a.o'), join(scratch, 'u.o')];
  await compile(join('src', 'armour.cpp'), objects[0], flags, here);
  await compile(join(OS, 'module', 'unresolved.c'), objects[1], [], here);
  await runTool('ld', [
    '-r',
    '--force-group-allocation',
    '-T',
    MODULE_SCRIPT,
    ...objects,
    '-o',
    elf,
  ]);
  const module = {
    name: 'mod',
    id: 0x1000,
    version: 3,
    elf: readElf(elf),
    nameOffset: 0,
    nameSize: 0,
  };
  writeFileSync(join(scratch, 'mod.rel'), makeRel(module, [{ id: 0, elf: game }, module]));
}

async function buildLoader(gameElf) {
  await compile(join(here, 'loader.c'), 'loader.o', flags, scratch);
  const place = ['-N', `-Ttext=${LOADER_ADDRESS.toString(16)}`, '-e', 'load'];
  await runTool('ld', [...place, '-R', gameElf, 'loader.o', '-o', 'loader.elf'], scratch);
  return bytesOf(join(scratch, 'loader.elf'));
}

const call = (from, to) => (0x48000001 | ((to - from) & 0x3fffffc)) >>> 0;

try {
  mkdirSync(output, { recursive: true });
  execFileSync(process.execPath, [join(demo, 'build.mjs'), scratch], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const gameElf = join(scratch, 'demo.elf');
  const game = readElf(gameElf);
  const rows = [...game.exports].filter(([name]) => KNOWN.test(name));
  writeFileSync(
    join(output, 'game.lst'),
    rows.map(([name, { value }]) => `${value.toString(16)}:${name}\n`).join(''),
  );
  await buildMod(game);

  const code = await bytesOf(gameElf);
  let at = GAME_ADDRESS;
  while (code.readUInt32BE(at - GAME_ADDRESS) !== call(at, game.exports.get('main').value)) at += 4;
  code.writeUInt32BE(call(at, LOADER_ADDRESS), at - GAME_ADDRESS);
  const loader = { address: LOADER_ADDRESS, bytes: await buildLoader(gameElf) };
  writeFileSync(
    join(output, 'game.dol'),
    makeDol([{ address: GAME_ADDRESS, bytes: code }, loader]),
  );
  console.log(`Built ${relative('.', join(output, 'mod.elf'))}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
