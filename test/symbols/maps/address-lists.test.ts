import assert from 'node:assert/strict';
import { join } from 'node:path';
import { lookUp } from '../../../adapter/lookup/look-up';
import { functionEnd, isFunctionStart } from '../../../symbols/build/function-extent';
import { openElf } from '../../../symbols/elf';
import { parseListing } from '../../../symbols/maps/read-listing';
import { inVersion, parseVersions, versionsFor } from '../../../symbols/maps/versions';
import { buildDemo } from '../../support/game';
import { packRso } from '../../support/rso';
import { buildProgram, symbolsOf } from '../../support/toolchain';
import { open, toDol, writeTree } from '../build/fixtures';

const LISTS = {
  'externals.txt': '# Kamek\nbootStart = 0x80003100\ndrawHud=0x80004000 # the HUD\n',
  'game.us.lst':
    '/* REL mod */\n80003100:bootStart\n//80003200:unused\n80004000:drawHud\n1,1,00000040:relThing\n',
  'game.x':
    'SECTIONS {\n\tbootStart = 0x80003100; /* drawHud = 0x80003200;\n*/\tdrawHud = 0x80004000;\n\t.text : { *(.text) }\n}\n',
  'headerless.map':
    '80003100 00000040 80003100 0 bootStart\n80004000 00000040 80004000 0 drawHud\n',
  'kamek.map':
    'Kamek Binary Map\n  Offset   Size   Name\n  80003100 000040 bootStart\n  80004000 000070 drawHud\n',
  'two-column.map': '.text\n80003100 bootStart\n80004000 drawHud\n',
  'three-column.map': '80003100 00000040 bootStart\n80004000 00000040 drawHud\n',
  'ida.map':
    ' Start Length Name\n 0001:00000000 000002720H .init CODE\n\n  Address  Publics by Value\n 0001:80004000  drawHud\n',
};

const hex = (value) => value.toString(16);
const asList = (symbols, shift = 0) =>
  symbols.map(([name, at]) => `${hex(at + shift)}:${name}\n`).join('');

describe("modders' lists of symbols", () => {
  for (const [name, text] of Object.entries(LISTS)) {
    it(`finds a name in ${name}, and names nothing far behind it`, async () => {
      const root = writeTree({ [name]: text });
      const build = await open(root, name);
      assert.deepEqual(
        lookUp(build, 'drawHud', root).map(({ address }) => address),
        [0x80004000],
      );
      assert.equal(build.main.symbols.at(0x80004000).name, 'drawHud');
      assert.equal(build.main.symbols.at(0x80003f00), undefined);
      assert.deepEqual(
        build.warnings.filter((each) => !/no debug info/.test(each)),
        [],
      );
    });
  }

  it("keeps a .lst's rows for RELs", async () => {
    const root = writeTree(LISTS);
    const [{ module, section }] = lookUp(await open(root, 'game.us.lst'), 'relThing', root);
    assert.deepEqual([module.id, section.offset], [1, 0x40]);
  });

  it("gives each function of GNU ld's map the address and size that the ELF has", async () => {
    for (const flags of [[], ['-ffunction-sections']]) {
      const { elf, dir } = await buildProgram('basic.c', {
        flags,
        linkFlags: ['-Wl,-Map=program.map'],
      });
      const root = writeTree({ 'main.dol': toDol(elf) });
      const { main } = await open(root, 'main.dol', { symbols: [join(dir, 'program.map')] });
      for (const name of ['main', 'add', 'memcpy']) {
        const { address, size } = openElf(elf).symbols.find((each) => each.name === name);
        assert.deepEqual(
          main.symbols.named(name).map((each) => [each.address, each.size]),
          [[address, size]],
        );
      }
    }
  });

  for (const optimize of [0, 2, 's'] as const) {
    it(`bounds each function by its code alone, at -O${optimize}`, async () => {
      const sources = ['main', 'data', 'inlining', 'recursion', 'switches', 'tail-calls'].map(
        (name) => `walks/${name}.c`,
      );
      const elf = openElf(
        (await buildProgram([...sources, 'walks/classes.cpp'], { optimize })).elf,
      );
      const code = (at) => elf.bytesAt(at, 4) && Buffer.from(elf.bytesAt(at, 4)).readUInt32BE();
      const functions = elf.symbols.filter(
        ({ type, size, name }) =>
          type === 'function' && size && !/^_(save|rest|start|_idle)/.test(name),
      );
      const wrong = functions.filter(
        ({ address, size }) =>
          !isFunctionStart(code, address) || functionEnd(code, address) > address + size,
      );
      const exact = functions.filter(
        ({ address, size }) => functionEnd(code, address) === address + size,
      );
      assert.deepEqual(
        wrong.map(({ name }) => name),
        [],
      );
      assert.ok(exact.length > 0.9 * functions.length, `${exact.length} of ${functions.length}`);
    });
  }

  describe('on a DOL', () => {
    let dol, symbols;
    before(async () => {
      const { elf } = await buildDemo();
      [dol, symbols] = [toDol(elf), await symbolsOf(elf)];
    });

    it('takes several, and makes no function of a place inside one', async () => {
      const [main, report] = [symbols.get('main'), symbols.get('OSReport')];
      const root = writeTree({
        'main.dol': dol,
        'a.lst': asList([['main', main]]),
        'b.txt': `OSReport=0x${hex(report)}\nback=0x${hex(main + 16)}`,
      });
      const build = await open(root, 'main.dol', { symbols: ['a.lst', 'b.txt'] });
      const nameAt = (address) => build.main.symbols.at(address)?.name;
      assert.deepEqual([main + 20, report + 8, symbols.get('OSPanic')].map(nameAt), [
        'main',
        'OSReport',
        undefined,
      ]);
    });

    it('refuses the list of another version, with one warning', async () => {
      const root = writeTree({ 'main.dol': dol, 'a.lst': asList([...symbols], 0x18) });
      const { main, warnings } = await open(root, 'main.dol', { symbols: ['a.lst'] });
      assert.deepEqual(main.symbols.all, []);
      assert.match(warnings[0], /a\.lst does not fit the game's code/);
    });

    it("takes the exports of a .sel, and the version from an extracted disc's header", async () => {
      const [text, main, report] = [
        dol.readUInt32BE(0x48),
        symbols.get('main'),
        symbols.get('OSReport'),
      ];
      const root = writeTree({
        'sys/main.dol': dol,
        'sys/boot.bin': 'SMNE01\0\x02',
        'files/game.sel': packRso({
          name: 'game.elf',
          exports: [{ name: 'main', section: 2, offset: main - text }],
        }),
        'externals.txt': `OSReport=0x${hex(report - 0x30)}`,
        'versions.txt':
          '[P1]\n[E1]\nextend P1\n80000000-*: +0x10\n[E2]\nextend E1\n80000000-8fffffff: +0x20\n',
      });
      const build = await open(root, 'sys/main.dol', { symbols: ['externals.txt'] });
      assert.deepEqual(
        [main + 8, report + 8].map((at) => build.main.symbols.at(at)?.name),
        ['main', 'OSReport'],
      );
    });
  });

  it('moves only the addresses that a version covers, ends included', () => {
    const listing = parseListing('a=0x80000000\nb=0x80000010\nc=0x80000014', '', assert.fail);
    const version = parseVersions('[J]\n80000004-80000010: -0x4 # note\n').get('J');
    assert.deepEqual(
      inVersion(listing, version).symbols.map(({ address }) => hex(address)),
      ['80000000', '8000000c', '80000014'],
    );
  });

  it("tells a game's version by the names that projects use", () => {
    assert.deepEqual(versionsFor(['P1', 'P2', 'E1', 'E2', 'K'], 'SMNE01', 2), ['E2']);
    assert.deepEqual(versionsFor(['n_pal', 'n_ntsc', 'n_ntsc2', 'n_jpn'], 'SMNE01', 1), [
      'n_ntsc',
      'n_ntsc2',
    ]);
    assert.deepEqual(versionsFor(['CustomCode_SB4E', 'CustomCode_SB4J'], 'SB4J01'), [
      'CustomCode_SB4J',
    ]);
    assert.deepEqual(versionsFor(['P', 'E'], 'RMCX01'), []);
  });
});
