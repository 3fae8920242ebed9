import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { findBuilds } from '../../../adapter/config/find-builds';
import { temporaryFolder } from '../../support/processes';
import { buildObject, buildProgram } from '../../support/toolchain';

describe('findBuilds', () => {
  let elf: Buffer;
  before(async () => {
    elf = readFileSync((await buildProgram('basic.c')).elf);
  });

  async function buildsIn(files: Record<string, string | Buffer>) {
    const root = temporaryFolder();
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, file)), { recursive: true });
      writeFileSync(join(root, file), content);
    }
    const shorten = (_: string, value: unknown) =>
      typeof value === 'string' ? relative(root, value) : value;
    return JSON.parse(JSON.stringify(await findBuilds(root), shorten));
  }

  it('recognises the project of each kind of mod, and pairs each version with its list', async () => {
    const [object, kamek] = [readFileSync(await buildObject('basic.c')), 'Kamek\0\0\x02'];
    const [lst, externals] = ['80003100:main', 'main=0x80003100'];
    const pairsIn = async (files) =>
      (await buildsIn(files)).map(({ program, modules }) => `${program} ${modules}`);
    assert.deepEqual(
      await pairsIn({
        'include/ttyd.us.lst': lst,
        'include/ttyd.eu.lst': lst,
        'rel.us.elf': object,
      }),
      ['include/ttyd.us.lst rel.us.elf'],
    );
    assert.deepEqual(
      await pairsIn({
        'GameSource/symbols.txt': externals,
        'build/Code.pul': `${'\0'.repeat(16)}${kamek}`,
      }),
      ['GameSource/symbols.txt build/Code.pul'],
    );
    assert.deepEqual(
      await pairsIn({
        'symbols/SB4E.txt': externals,
        'symbols/SB4P.txt': externals,
        'bin/CustomCode_SB4P.bin': kamek,
      }),
      ['symbols/SB4P.txt bin/CustomCode_SB4P.bin'],
    );
    assert.deepEqual(await pairsIn({ 'externals.txt': externals, 'data.bin': 'RIFF' }), []);
  });

  it('pairs each version of an umbra tree with its disc', async () => {
    const builds = await buildsIn({
      'config/GZ2E01/config.yml': '',
      'config/GZ2P01/config.yml': '',
      'build/GZ2E01/framework.elf': elf,
      'build/GZ2E01/debug_info.o': '',
      'build/GZ2P01/framework.elf': elf,
      'mymod-GZ2E01.iso': '',
      'orig/GZ2E01/GZ2E01.iso': '',
      'orig/GZ2P01/Twilight Princess.RVZ': '',
    });
    assert.deepEqual(builds, [
      {
        program: 'build/GZ2E01/framework.elf',
        debugInfo: 'build/GZ2E01/debug_info.o',
        game: 'mymod-GZ2E01.iso',
        needsDisc: true,
      },
      {
        program: 'build/GZ2P01/framework.elf',
        game: 'orig/GZ2P01/Twilight Princess.RVZ',
        needsDisc: true,
      },
    ]);
  });

  it('offers the original DOL of a decomp-toolkit tree that is not built', async () => {
    const dol = 'orig/GALE01/sys/main.dol';
    const symbols = 'config/GALE01/symbols.txt';
    const builds = await buildsIn({ [symbols]: '', [dol]: '', 'orig/GALE01/sys/boot.bin': '' });
    assert.deepEqual(builds, [{ program: dol, symbols, game: dol, needsDisc: true }]);
  });

  it("finds a devkitPPC project's ELF, and no other kind", async () => {
    const builds = await buildsIn({
      'hello.elf': elf,
      'unrelated.iso': '',
      'build/module.elf': readFileSync(await buildObject('basic.c')),
      'build/empty.elf': '',
      'build/folder.elf/file': '',
      'tools/little-endian.elf': Buffer.from(elf).fill(1, 5, 6),
      'node_modules/x/y.elf': elf,
    });
    assert.deepEqual(builds, [{ program: 'hello.elf', needsDisc: false }]);
  });

  it('finds nothing in a folder that is not there', async () => {
    assert.deepEqual(await findBuilds(join(temporaryFolder(), 'absent')), []);
  });
});
