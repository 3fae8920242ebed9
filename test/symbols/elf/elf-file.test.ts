import assert from 'node:assert/strict';
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { linkerSymbolsOf, openElf, parseElf, sectionsOf, SectionType } from '../../../symbols/elf';
import { temporaryFolder } from '../../support/processes';
import { describeWithSamples, samplePath } from '../../support/samples';
import {
  buildObject,
  buildProgram,
  runTool,
  symbolsOf,
  writeSource,
} from '../../support/toolchain';

describe('an ELF file', () => {
  let program: string;
  before(async () => ({ elf: program } = await buildProgram('basic.c')));

  it('has the symbols that nm lists', async () => {
    const symbols = linkerSymbolsOf(openElf(program));
    assert.deepEqual(
      new Map(symbols.map(({ name, address }) => [name, address])),
      await symbolsOf(program),
    );
    assert.equal(symbols.find(({ name }) => name === 'main').kind, 'function');
  });

  it('gives the code at an address, also without a section table', async () => {
    const main = (await symbolsOf(program)).get('main');
    const listing = await runTool('objdump', ['--disassemble=main', program]);
    const expected = /<main>:\n\w+:\t([\w ]{11})/.exec(listing)[1].replaceAll(' ', '');
    const bare = readFileSync(program);
    bare.writeUInt32BE(0, 32);
    for (const elf of [openElf(program), parseElf(bare, 'bare.elf')]) {
      assert.equal(Buffer.from(elf.bytesAt(main, 4)).toString('hex'), expected);
      assert.equal(elf.bytesAt(0x1000, 4), undefined);
      assert.ok(sectionsOf(elf)[0].executable);
    }
  });

  it('applies relocations, whether the addend is in the table or in place', async () => {
    const source = '.text; nop; here: nop; .section .info,""; .byte 1; .long here + 8, missing + 2';
    const bytes = readFileSync(
      await buildObject(await writeSource('data.s', `${source}\n`), { dwarf: false }),
    );
    const read = () => {
      const elf = parseElf(bytes, 'data.o');
      const data = elf.relocated(elf.section('.info'));
      return [data.readUInt32BE(1) - elf.section('.text').address, data.readUInt32BE(5)];
    };
    assert.deepEqual(read(), [12, 2]);

    // No PowerPC tool writes REL tables, so this one is rewritten as one.
    const elf = parseElf(bytes, 'data.o');
    const [info, table] = [elf.section('.info'), elf.section('.rela.info')];
    for (const { offset, addend } of elf.relocations(info))
      bytes.writeInt32BE(addend, info.offset + offset);
    bytes.copy(bytes, table.offset + 8, table.offset + 12, table.offset + 20);
    const header = bytes.readUInt32BE(32) + 40 * table.index;
    bytes.writeUInt32BE(SectionType.rel, header + 4);
    bytes.writeUInt32BE(16, header + 20);
    assert.deepEqual(read(), [12, 2]);
  });

  for (const style of ['zlib-gabi', 'zlib-gnu']) {
    it(`reads sections compressed as ${style}`, async () => {
      const packed = join(temporaryFolder(), 'packed.elf');
      await runTool('objcopy', [`--compress-debug-sections=${style}`, program, packed]);
      const [ours, plain] = [openElf(packed), openElf(program)];
      const [section, expected] = [
        ours.section('.debug_info'),
        plain.data(plain.section('.debug_info')),
      ];
      assert.ok(section.size < expected.length);
      assert.deepEqual(ours.data(section), expected);
    });
  }

  it('holds no handle between reads', function () {
    if (!existsSync('/proc/self/fd')) this.skip();
    const before = readdirSync('/proc/self/fd').length;
    assert.ok(openElf(program).symbols.length > 0);
    assert.throws(() => openElf(__filename));
    assert.equal(readdirSync('/proc/self/fd').length, before);
  });

  it('notices that it was rebuilt or deleted', () => {
    const path = join(temporaryFolder(), 'game.elf');
    copyFileSync(program, path);
    const elf = openElf(path);
    writeFileSync(path, 'another build');
    assert.throws(() => elf.symbols, /game\.elf has changed since debugging began/);
    rmSync(path);
    assert.throws(() => elf.symbols, /game\.elf has changed/);
  });

  it('says what is wrong with a file that it cannot use', () => {
    const whole = readFileSync(program);
    assert.throws(() => openElf('absent.elf'), /SymbolError: absent\.elf does not exist/);
    assert.throws(() => openElf(__dirname), /is not a file/);
    assert.throws(() => openElf(__filename), /is not an ELF file/);
    for (const length of [3, 40, 52, whole.length >> 1, whole.length - 1]) {
      assert.throws(() => parseElf(whole.subarray(0, length), 'cut.elf'), /cut\.elf is truncated/);
    }
  });
});

describeWithSamples('a relocatable ELF file', () => {
  it('lays its sections out apart from each other, whatever addresses they state', () => {
    const elf = openElf(samplePath('rel', 'practice.elf'));
    const sections = sectionsOf(elf);
    assert.equal(elf.sections.length, 202);
    assert.deepEqual([sections[0].index, elf.sections[44].statedAddress], [44, 0x80003100]);
    sections.reduce((end, { address, size }) => {
      assert.ok(address > end);
      return address + size;
    }, 0);
    const symbol = linkerSymbolsOf(elf).find(
      ({ name }) => name === '_ZN3mod13ConsoleWindow4dispEv',
    );
    assert.deepEqual([symbol.address - sections[0].address, symbol.size], [0x60, 424]);
  });

  it("has the relocations that readelf lists, CodeWarrior's unaligned ones too", async () => {
    const path = samplePath('codewarrior', 'm_Do_hostIO.o');
    const listing = /'\.rela\.debug'[^]*?\n\n/.exec(await runTool('readelf', ['-rW', path]))[0];
    const elf = openElf(path);
    const section = elf.section('.debug');
    const data = elf.relocated(section, ({ value }, addend) => value + addend);
    const rows = [...listing.matchAll(/^(\w{8}) +(\w{8}) \w+ +(\w{8}) .* \+ (\w+)$/gm)];
    assert.equal(rows.length, elf.relocations(section).length);
    assert.ok(rows.some(([, , info]) => info.endsWith('18')));
    for (const [offset, , value, addend] of rows.map((row) =>
      row.slice(1).map((n) => parseInt(n, 16)),
    )) {
      assert.equal(data.readUInt32BE(offset), value + addend);
    }
  });

  it('refuses another processor by name', () => {
    const path = samplePath('codewarrior', 'wrong-architecture.o');
    assert.throws(
      () => openElf(path),
      /wrong-architecture\.o is not .* PowerPC.*little-endian mips/,
    );
  });
});
