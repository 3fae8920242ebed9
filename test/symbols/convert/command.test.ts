import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, linkSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { gameTree } from '../../../scripts/bench/game-tree/tree';
import { linkerSymbolsOf, openElf, sectionsOf } from '../../../symbols/elf';
import { typeName } from '../../../symbols/model/type-tools';
import { openGdb, startGdb } from '../../support/gdb';
import { buildHostIo, HOST_IO_OBJECT, type HostIoOptions } from '../../support/host-io';
import { ANTUMBRA } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { describeWithSamples } from '../../support/samples';
import { buildProgram } from '../../support/toolchain';
import { open } from '../build/fixtures';
import { openDwarf } from '../dwarf/specimen';
import { readelfComplaints } from './readelf';

function convert(cwd: string, ...args: string[]) {
  return spawnSync(process.execPath, [ANTUMBRA, 'convert', ...args], { cwd, encoding: 'utf8' });
}

async function convertHostIo(options: HostIoOptions) {
  const project = await buildHostIo(options);
  const output = join(temporaryFolder(), 'converted.elf');
  const { status, stdout, stderr } = convert(project.root, project.linked, '--output', output);
  assert.deepEqual([status, stderr], [0, '']);
  assert.match(stdout, /^Wrote .*converted\.elf: 7 functions, 1 variable, \d+ types\.\n$/);
  assert.equal(readelfComplaints(output), '');
  return { ...project, output };
}

const LAYOUTS = { 'the linked file': { linkedDebugInfo: true }, 'the objects': { objects: true } };

describeWithSamples('antumbra convert', () => {
  for (const [where, layout] of Object.entries(LAYOUTS)) {
    it(`lets gdb debug a running game whose DWARF 1 was in ${where}`, async () => {
      const { output, source } = await convertHostIo(layout);
      const gdb = await startGdb(output);
      try {
        await gdb.runTo('mDoHIO_subRoot_c::deleteChild');
        const [method, caller] = await gdb.stack();
        assert.deepEqual([method.name, method.file], ['mDoHIO_subRoot_c::deleteChild', source]);
        assert.match(caller.file, /driver\.c$/, "GCC's own debug info is kept");
        assert.match(await gdb.evaluate('mDoHIO_root.m_subroot.mChild[1]'), /^\{mName = "Midna/);
        assert.match(await gdb.evaluate('this->mChild[2].mName'), /^"Epona/);
        assert.match(
          await gdb.console('ptype mDoHIO_subRoot_c'),
          /class mDoHIO_subRoot_c[^]*mDoHIO_child_c mChild\[64\];/,
        );
        assert.match(
          await gdb.console("info line 'mDoHIO_child_c::~mDoHIO_child_c'"),
          /m_Do_hostIO\.h/,
        );
      } finally {
        await gdb.close();
      }
    });

    it(`converts a module whose DWARF 1 was in ${where}, so that gdb can place it`, async () => {
      const { output, linked } = await convertHostIo({ ...layout, inModule: true });
      const [before, after] = [openElf(linked), openElf(output)];
      assert.deepEqual(sectionsOf(after), sectionsOf(before));
      assert.deepEqual(linkerSymbolsOf(after), linkerSymbolsOf(before));
      const targets = (elf: typeof before) =>
        elf
          .relocations(elf.section('.text'))
          .map((r) => [r.offset, elf.symbols[r.symbol].name, elf.symbols[r.symbol].address]);
      assert.deepEqual(targets(after), targets(before));
      const offsetOf = (name: string) => after.symbols.find((symbol) => symbol.name === name).value;
      const gdb = openGdb((await buildProgram('basic.c')).elf);
      try {
        await gdb.console(`add-symbol-file ${output} -s .text 0x80700000 -s .bss 0x80800000`);
        const address = async (name: string) =>
          Number(await gdb.console(`output/x (unsigned)&${name}`));
        assert.equal(await address('mDoHIO_root'), 0x80800000 + offsetOf('mDoHIO_root'));
        const entry = 0x80700000 + offsetOf('deleteChild__16mDoHIO_subRoot_cFSc');
        assert.match(
          await gdb.console(`info line *${entry}`),
          /^Line \d+ of ".*m_Do_hostIO\.cpp" starts at address \w+ <mDoHIO_subRoot_c::deleteChild/,
        );
      } finally {
        await gdb.close();
      }
    });
  }

  it('never writes over an input, under any name, and leaves nothing behind when it fails', async () => {
    const built = await buildHostIo({ objects: true });
    const root = temporaryFolder();
    cpSync(built.root, root, { recursive: true });
    const program = relative(built.root, built.elf);
    const object = join(dirname(program), 'src/m_Do/m_Do_hostIO.o');
    linkSync(join(root, program), join(root, 'alias.elf'));
    const before = readdirSync(root, { recursive: true });
    const refusals = [
      [program, /would replace .*framework\.elf, which is an input/],
      ['alias.elf', /would replace .*framework\.elf/],
      [object, /would replace .*m_Do_hostIO\.o/],
      ['src', /src is not a plain file/],
      ['alias.elf/inside', /inside cannot be written/],
    ] as const;
    for (const [output, message] of refusals) {
      const { status, stderr } = convert(root, program, '--output', output);
      assert.equal(status, 1);
      assert.match(stderr, message);
    }
    assert.deepEqual(readdirSync(root, { recursive: true }), before);
    assert.deepEqual(readFileSync(join(root, program)), readFileSync(built.elf));
    assert.deepEqual(readFileSync(join(root, object)), readFileSync(HOST_IO_OBJECT));
  });

  it('says why there is nothing to convert, and keeps an older output', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'out.elf'), 'older');
    const refusal = (program: string) => convert(folder, program, '-o', 'out.elf').stderr;
    assert.match(refusal((await buildProgram('basic.c')).elf), /has no DWARF 1.*-sym on/);
    assert.match(
      refusal((await convertHostIo({ objects: true })).output),
      /has been converted already/,
    );
    assert.equal(readFileSync(join(folder, 'out.elf'), 'utf8'), 'older');
  });
});

describe('antumbra convert on a whole build', () => {
  it('converts the modules where the program has no DWARF 1', async () => {
    const tree = await gameTree(0.015);
    const root = temporaryFolder();
    cpSync(dirname(tree.elf), root, { recursive: true });
    cpSync((await buildProgram('basic.c')).elf, join(root, basename(tree.elf)));
    const { config } = (await open(root, basename(tree.elf))).files;
    for (const name of readdirSync(root, { recursive: true }) as string[]) {
      if (config.ownersOf(name)?.includes(0) && name.endsWith('.o')) rmSync(join(root, name));
    }
    const args = [basename(tree.elf), '-o', 'out.elf', '--modules-output', 'out'];
    const { status, stdout, stderr } = convert(root, ...args);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^Wrote 11 modules to /);
    assert.match(stderr, /has no DWARF 1, so .*out\.elf was not written/);
    assert.equal(readdirSync(join(root, 'out')).length, 11);
  });

  it('converts every module, and stores a type once however many objects describe it', async () => {
    const { root, elf, source } = await gameTree(0.015);
    const folder = temporaryFolder();
    const output = join(folder, 'game.elf');
    const { stdout, stderr } = convert(
      root,
      elf,
      '-o',
      output,
      '--modules-output',
      join(folder, 'rels'),
      '--json',
    );
    assert.equal(stderr, '');
    const [main, ...modules] = JSON.parse(stdout).files;
    assert.deepEqual([main.output, main.units, modules.length], [output, 11, 11]);
    assert.equal(readdirSync(join(folder, 'rels')).length, 11);
    for (const file of [main, modules[0]]) {
      const units = [...openDwarf(file.output).units()];
      const names = units.flatMap(({ types }) => types).map(typeName);
      assert.ok(units.length > 2 && names.includes('dCommon117_c'));
      assert.deepEqual(names, [...new Set(names)]);
      assert.equal(readelfComplaints(file.output), '');
    }
    assert.equal(openDwarf(output).filesNamed(basename(source))[0].path, source);
  });
});
