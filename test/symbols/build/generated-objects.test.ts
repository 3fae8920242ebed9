// The paths that the CodeWarrior samples take, on generated input, so that a bare clone tests them.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { convertProgram } from '../../../symbols/convert/convert-program';
import { demangle } from '../../../symbols/demangle';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { openElf, parseElf } from '../../../symbols/elf';
import { buildGame } from '../../support/game';
import { openGdb } from '../../support/gdb';
import { specimenObject } from '../../support/object-specimen';
import { temporaryFolder } from '../../support/processes';
import { buildProgram, runTool, writeSource } from '../../support/toolchain';
import { describeModel } from '../convert/model-text';
import { readelfComplaints } from '../convert/readelf';
import { openDwarf } from '../dwarf/specimen';
import { open, toDol, toMap, toSymbolsTxt, writeTree } from './fixtures';

const CALLER = 'void run__4HeroFv(void);\nvoid NAME(void) {\n  run__4HeroFv();\n}\n';
const SOURCE = '// A line.\n'.repeat(20);

describe('a generated CodeWarrior object', () => {
  const bytes = specimenObject().finish();
  let object: string;
  before(() => writeFileSync((object = join(temporaryFolder(), 'hero.o')), bytes));

  const program = async () =>
    buildProgram(await writeSource('caller.c', CALLER.replace('NAME', 'main')), {
      objects: [object],
    });
  const linesOf = ({ sources }, program, path: string) =>
    sources
      .filesFor(path, program)
      .flatMap((file) => program.debug.linesOf(file).map(({ line }) => line));

  it('is converted to the same model, which gdb reads', async () => {
    const input = parseElf(bytes, 'hero.o');
    const original = readDwarf1(input, assert.fail);
    const path = join(temporaryFolder(), 'converted.o');
    writeFileSync(path, convertProgram(input, original).bytes);
    assert.deepEqual(describeModel(openDwarf(path)), describeModel(original));
    assert.equal(readelfComplaints(path), '');
    const gdb = openGdb(path);
    try {
      await gdb.console('set language c++');
      assert.equal(
        (await gdb.console('ptype Hero')).replace(/\s+/g, ' ').trim(),
        'type = class Hero { public: Mood mood; float path[3]; int (*onHit)(float, ...); ' +
          'int Point::*field; const int id; int lives : 3; static int count; }',
      );
      assert.match(await gdb.console('info scope Hero::run'), /ticks is .*r29.*r30/);
    } finally {
      await gdb.close();
    }
  });

  for (const isLinked of [true, false]) {
    it(`is read beside GCC's DWARF, ${isLinked ? 'linked' : 'from the object'}`, async () => {
      const root = writeTree({
        'build/game.elf': { copy: (await program()).elf },
        'build/src/actors/hero.o': bytes,
        'src/actors/hero.cpp': SOURCE,
        'src/hero.cpp': SOURCE,
      });
      if (!isLinked)
        await runTool('objcopy', ['-R', '.debug', '-R', '.line', 'build/game.elf'], root);
      const build = await open(root, 'build/game.elf');
      const { debug } = build.main;
      assert.deepEqual(
        linesOf(build, build.main, join(root, 'src/actors/hero.cpp')),
        [10, 11, 12, 13],
      );
      assert.deepEqual(linesOf(build, build.main, join(root, 'src/hero.cpp')), []);
      const [[main], [run]] = ['main', 'Hero::run'].map((name) => debug.findFunctions(name));
      assert.equal(debug.functionAt(main.entry), main);
      assert.equal(debug.findType('Hero', debug.functionAt(run.entry).unit).complete, true);
      assert.deepEqual(build.warnings, []);
    });
  }

  it('is traced to the module that links it, which can be converted', async () => {
    const sources = [
      await writeSource('prolog.c', `${CALLER.replace('NAME', '_prolog')}void _epilog(void) {}`),
    ];
    const game = await buildGame('codewarrior/module-host.c', {
      modules: [{ name: 'host_io', sources, objects: [object] }],
    });
    const root = writeTree({
      build: { copy: game.dir },
      'build/src/hero.o': bytes,
      'src/hero.cpp': SOURCE,
    });
    const plf = 'build/host_io/host_io.plf';
    const input = parseElf(readFileSync(join(root, plf)), plf);
    const converted = join(temporaryFolder(), 'converted.plf');
    writeFileSync(converted, convertProgram(input, readDwarf1(input, assert.fail)).bytes);
    const targets = (elf) =>
      elf.relocations(elf.section('.text')).map((r) => elf.symbols[r.symbol].name);
    assert.deepEqual(targets(openElf(converted)), targets(input));

    await runTool('objcopy', ['-R', '.debug', '-R', '.line', plf], root);
    const build = await open(root, game.elf.replace(game.dir, 'build'));
    const [module] = build.modulesWithSource(join(root, 'src/hero.cpp'));
    assert.deepEqual(linesOf(build, module.program, join(root, 'src/hero.cpp')), [10, 11, 12, 13]);
  });

  it('is placed in a DOL by a map, or by symbols.txt with its splits.txt', async () => {
    const { elf } = await program();
    const { value } = openElf(elf).symbols.find(({ name }) => name === 'run__4HeroFv');
    const range = `start:0x${value.toString(16)} end:0x${(value + 16).toString(16)}`;
    const root = writeTree({
      'build/main.dol': toDol(elf),
      'build/hero.o': bytes,
      'hero.cpp': SOURCE,
      'game.map': toMap(elf, 'three columns', (name) => (name.includes('Hero') ? 'hero.o' : 'a.o')),
      'config/symbols.txt': toSymbolsTxt(elf),
      'config/splits.txt': `// Made up.\nactors/hero.cpp:\n\t.text ${range}\n`,
    });
    for (const [symbols, origin] of [
      ['game.map', /^hero\.o$/],
      ['config/symbols.txt', /hero\.cpp$/],
    ] as const) {
      const build = await open(root, 'build/main.dol', { symbols: [symbols] });
      assert.deepEqual(linesOf(build, build.main, join(root, 'hero.cpp')), [10, 11, 12, 13]);
      assert.match(build.main.symbols.at(value).origin, origin);
    }
  });

  it('is refused as another architecture, or as a map of a module', async () => {
    const mips = Buffer.from(bytes);
    mips.writeUInt16BE(8, 18);
    const root = writeTree({
      'mips.o': mips,
      'main.dol': toDol((await program()).elf),
      'cave.txt': 'f = .text:0x00000010; // type:function size:0x4\n',
      'tree.map': 'Link map of __start\n  1] __start (func,weak) found in os.a __start.o\n',
    });
    await assert.rejects(open(root, 'mips.o'), /not a 32-bit big-endian PowerPC file/);
    const { warnings } = await open(root, 'main.dol', { symbols: ['cave.txt', 'tree.map'] });
    assert.match(warnings.join('\n'), /has no addresses in the console's memory/);
    assert.match(warnings.join('\n'), /ends after its link tree/);
  });

  it('has its rarer names demangled', () => {
    const names = ['__opi__4HeroCFv', 'f__FPA3_A4_f', 'f__FPFi_v'];
    assert.deepEqual(
      names.map((name) => demangle(name)),
      ['Hero::operator int() const', 'f(float(*)[3][4])', 'f(void (*)(int))'],
    );
  });
});
