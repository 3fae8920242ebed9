import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { openElf } from '../../../symbols/elf';
import { parseStaticPatch } from '../../../symbols/kamek/static-patch';
import { linkKamek } from '../../support/kamek';
import { moddedGame, SUMS } from '../../support/mods';
import { describeWithSamples, samplePath } from '../../support/samples';
import { buildObject, buildProgram, writeSource } from '../../support/toolchain';
import { open, writeTree } from '../build/fixtures';

async function openMod(files, modules = ['.']) {
  const build = await open(writeTree(files), (await buildProgram('basic.c')).elf, { modules });
  return { ...build, program: build.modules[0]?.program };
}

describe("Kamek's output", () => {
  it('has every name where the linker put it, in any order of the objects', async () => {
    // They have the same code, and differ only in what it refers to.
    const sources = [0, 1, 2, 3, 4].map(
      (n) => `static int own = ${n + 1}; int zero${n}; extern int zero${(n + 1) % 5};
int *where${n}(int which) { return which ? &own : which > 1 ? &zero${n} : &zero${(n + 1) % 5}; }`,
    );
    const objects = await Promise.all(
      sources.map(async (text, n) => buildObject(await writeSource(`f${n}.c`, text))),
    );
    const files = Object.fromEntries(objects.map((path, n) => [`f${n}.o`, readFileSync(path)]));
    const size = openElf(objects[0]).section('.text').size;
    const orders = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
    const property = fc.asyncProperty(orders, async (order) => {
      const binary = linkKamek(order.map((n) => objects[n]));
      const { program, warnings } = await openMod({ ...files, 'a.bin': binary }, [
        { file: 'a.bin', address: 0x80600000 },
      ]);
      const offsetOf = (name) =>
        program.symbols.named(name)[0].address - program.sections[0].address;
      assert.deepEqual(
        order.map((n) => offsetOf(`where${n}`)),
        order.map((_, at) => at * size),
      );
      assert.deepEqual(
        order.map((n) => offsetOf(`zero${n}`)),
        order.map((_, at) => 5 * size + 20 + 4 * at),
      );
      assert.deepEqual(warnings, []);
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it('loses only the symbols of an object that is stale or damaged', async () => {
    const { binary, objects } = await moddedGame();
    const rebuilt = readFileSync(await buildObject(SUMS, { optimize: 2, flags: ['-DSPARE=0'] }));
    for (const sums of [rebuilt, rebuilt.subarray(0, 200)]) {
      const { program, warnings } = await openMod({
        'a.bin': binary,
        'coins.o': readFileSync(objects[1]),
        'sums.o': sums,
      });
      assert.deepEqual(
        ['bigger_bonus', 'triple'].map((name) => program.symbols.named(name).length),
        [1, 0],
      );
      assert.equal(warnings.length, 1, warnings.join('\n'));
    }
  });

  it('costs one warning where it is damaged, and leaves the other modules', async () => {
    const { binary, project } = await moddedGame();
    const root = project({
      'a.bin': binary.subarray(0, 100),
      'b.bin': binary,
      'sound.bin': 'RIFF',
    });
    const { modules, warnings } = await open(root, (await buildProgram('basic.c')).elf, {
      modules: ['.'],
    });
    assert.deepEqual(
      modules.map(({ name }) => name),
      ['b'],
    );
    assert.match(warnings.join('\n'), /^\S*a\.bin is truncated or damaged. Link it again\.$/);
  });

  it('is one module for all versions of a game, with names from its map if the objects are gone', async () => {
    const [first, second] = [await moddedGame(), await moddedGame({ shift: 8 })];
    const map = 'Kamek Binary Map\n  Offset   Size   Name\n  00000000 000020 triple\n';
    const files = {
      'mod.P1.bin': first.binary,
      'mod.E1.bin': second.binary,
      'mod.P1.map': map,
      'mod.E1.map': map,
    };
    const { modules, program, warnings } = await openMod(files);
    assert.deepEqual(
      modules.map(({ name, hookSets }) => [name, hookSets.length]),
      [['mod', 2]],
    );
    assert.equal(program.symbols.at(program.sections[0].address + 4).name, 'triple');
    assert.match(warnings.join(), /only the names in its map/);
  });

  it('has the code of a static link in each kind of patch', () => {
    const patches = [
      '<memory offset="0x80001900" value="0102030405060708" />\n<memory offset="0x80200000" value="48000000" />',
      '<memory offset="0x80001900" valuefile="code.bin" />',
      '0x80001900:dword:0x01020304\n0x80001904:dword:0x05060708\n0x80200000:dword:0x48000000',
      '06001900 00000008\n01020304 05060708\n04200000 48000000',
      '04001900 01020304\n04001904 05060708\n04200000 48000000',
    ];
    const bytes = Buffer.from('0102030405060708', 'hex');
    for (const text of patches)
      assert.deepEqual(
        parseStaticPatch(text, '', () => bytes),
        { address: 0x80001900, bytes },
      );
  });

  describeWithSamples("of CodeWarrior's objects", () => {
    it('has their DWARF 1', async () => {
      const object = samplePath('codewarrior/m_Do_hostIO.o');
      const undefinedNames = openElf(object).symbols.filter(
        ({ name, address }) => name && address === undefined,
      );
      const binary = linkKamek([object], {
        externals: new Map(undefinedNames.map(({ name }) => [name, 0x80004000])),
      });
      const root = writeTree({ 'a.bin': binary });
      const options = {
        modules: [{ file: join(root, 'a.bin'), address: 0x80600000 }],
        objects: [object],
      };
      const { modules, warnings } = await open(root, (await buildProgram('basic.c')).elf, options);
      const { debug, symbols } = modules[0].program;
      const [{ address }] = symbols.find('mDoHIO_subRoot_c::deleteChild');
      assert.equal(debug.description, 'DWARF 1 in 1 object');
      assert.equal(debug.functionAt(address).entry, address);
      assert.match(
        debug.linesIn({ start: address, end: address + 4 })[0].file.path,
        /m_Do_hostIO\.cpp$/,
      );
      assert.deepEqual(warnings, []);
    });
  });
});
