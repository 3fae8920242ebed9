// Installs the package as users do, from a tarball and from a git URL, outside the checkout, and
// uses each copy: the adapter on a real game, the library by import and require, and its types.
// The git URL installs the last commit, and fetches the development packages to build it.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { version } from '../package.json';
import { startDolphin } from '../test/support/dolphin';
import { buildDemo, demoSource } from '../test/support/game';
import { DEMO, ROOT } from '../test/support/paths';
import { startChild, temporaryFolder } from '../test/support/processes';
import { Session } from '../test/support/session';

const TYPED_USE = `import { openProgram, type Game, type TypeLayout } from 'antumbra';

export async function use(): Promise<number | undefined> {
  const program = await openProgram('game.elf');
  const game: Game = await program.connect();
  // @ts-expect-error An address is a number.
  await game.readMemory('0x80000000', 4);
  const layout: TypeLayout | undefined = program.type('Player');
  return layout?.members[0]?.offset;
}
`;

async function run(command: string, args: string[], cwd: string): Promise<string> {
  return (await promisify(execFile)(command, args, { cwd })).stdout.trim();
}

async function install(source: string): Promise<string> {
  const project = temporaryFolder();
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', source], project);
  const shipped = readdirSync(join(project, 'node_modules/antumbra/dist')).sort();
  assert.deepEqual(shipped, [
    'THIRD-PARTY-NOTICES.txt',
    'antumbra.js',
    'commands.js',
    'library.js',
    'types',
  ]);
  return project;
}

async function checkAdapter(project: string, elf: string): Promise<void> {
  const command = join(project, 'node_modules/.bin/antumbra');
  assert.equal(await run(command, ['--version'], project), version);
  const dolphin = await startDolphin(elf, { unthrottled: true });
  const session = new Session(startChild(command, ['--dap'], { cwd: project }));
  try {
    const config = { program: elf, target: dolphin.address, cwd: DEMO, stopOnEntry: true };
    await session.begin('attach', config);
    await session.stopped();
    assert.equal((await session.runTo(demoSource('forest/forest.cpp'), 'bite')).marker, 'bite');
    assert.equal(await session.evaluate('damage'), '5');
  } finally {
    await session.close().finally(dolphin.stop);
  }
}

async function checkLibrary(project: string, elf: string): Promise<void> {
  const required = await run(
    process.execPath,
    ['-p', 'typeof require("antumbra").openProgram'],
    project,
  );
  assert.equal(required, 'function');
  cpSync(join(ROOT, 'examples/library/first-bite.mjs'), join(project, 'example.mjs'));
  const dolphin = await startDolphin(elf, { unthrottled: true });
  const example = run(process.execPath, ['example.mjs', elf, dolphin.address], project);
  assert.match(await example.finally(dolphin.stop), /Wren has 999 health/);
}

/** The project has no @types/node, so the declarations must stand alone. */
async function checkTypes(project: string): Promise<void> {
  const files = ['use.mts', 'use.cts'];
  for (const file of files) writeFileSync(join(project, file), TYPED_USE);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  await run(
    process.execPath,
    [tsc, '--strict', '--noEmit', '--module', 'nodenext', ...files],
    project,
  );
}

async function main(): Promise<void> {
  const { elf } = await buildDemo();
  const packed = temporaryFolder();
  await run('npm', ['pack', '--pack-destination', packed], ROOT);
  const commit = await run('git', ['rev-parse', 'HEAD'], ROOT);
  const sources = [join(packed, `antumbra-${version}.tgz`), `git+${pathToFileURL(ROOT)}#${commit}`];
  for (const source of sources) {
    const project = await install(source);
    await checkAdapter(project, elf);
    await checkLibrary(project, elf);
    await checkTypes(project);
    console.log(`ok ${source}`);
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
