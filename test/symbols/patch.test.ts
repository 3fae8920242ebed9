// CodeWarrior's own objects, linked by us and by GNU ld.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openBuild } from '../../symbols/build/open-build';
import { CompiledObject } from '../../symbols/patch/compiled-object';
import { layOut, link } from '../../symbols/patch/link';
import { ObjectChange, titleOf } from '../../symbols/patch/object-change';
import { Patch } from '../../symbols/patch/patch';
import { temporaryFolder } from '../support/processes';
import { describeWithSamples, samplePath } from '../support/samples';
import { runTool, symbolsOf } from '../support/toolchain';

const ROOM = 0x81000000;

async function linkedByLd(name: string) {
  const [path, folder] = [samplePath('codewarrior', name), temporaryFolder()];
  const needs = (await runTool('nm', ['-u', path])).match(/\S+$/gm) ?? [];
  writeFileSync(
    join(folder, 'rest.s'),
    `.section .sdata\n${needs.map((each) => `.globl "${each}"\n"${each}": .long 0\n`).join('')}`,
  );
  await runTool('as', ['rest.s', '-o', 'rest.o'], folder);
  await runTool(
    'ld',
    [
      '-n',
      '-Ttext=0x80003100',
      '-e',
      '0',
      '--defsym',
      'base=_SDA_BASE_',
      path,
      'rest.o',
      '-o',
      'game.elf',
    ],
    folder,
  );
  const build = await openBuild({ program: 'game.elf', cwd: folder, warn: () => undefined });
  const base = (await symbolsOf(join(folder, 'game.elf'))).get('base');
  const around = { addressOf: (_, address) => address, smallDataBases: new Map([[13, base]]) };
  const changeTo = (bytes: Buffer) => {
    const change = new ObjectChange(
      build.main,
      new CompiledObject(path, readFileSync(path)),
      new CompiledObject(path, bytes),
    );
    change.compare();
    return change;
  };
  return { build, around, changeTo, bytes: readFileSync(path) };
}

describeWithSamples("patches of CodeWarrior's objects", () => {
  for (const name of ['m_Do_hostIO.o', 'IObj.o', 'CDamageVulnerability_base.o']) {
    it(`link each function of ${name} as ld does`, async () => {
      const { build, around, changeTo, bytes } = await linkedByLd(name);
      const change = changeTo(bytes);
      assert.ok(change.isLinked);
      assert.equal(change.changed.size, 0);

      for (const piece of change.after.pieces)
        if (piece.kind === 'function') change.changed.add(piece);
      const patch = new Patch(build, build.main, [change], () => []);
      const copies = new Map([...patch.parts.values()].map((part) => [part, part.original]));
      const code = link({ patch, copies, homes: new Map() }, around).filter((part) => part.bytes);
      assert.equal(code.length, change.changed.size);
      for (const { piece, address, bytes: ours } of code)
        assert.deepEqual(
          ours,
          Buffer.from(build.main.bytesAt(address, piece.size)),
          titleOf(piece),
        );
    });
  }

  it('give a changed small literal a place in the room, and a way to it', async () => {
    const { build, around, changeTo, bytes } = await linkedByLd('CDamageVulnerability_base.o');
    const literal = changeTo(bytes).after.pieces.find(({ symbol }) => symbol?.name === '@67');
    bytes.writeUInt32BE(0x12345678, literal.section.offset + literal.offset);
    const change = changeTo(bytes);
    assert.deepEqual([...change.changed].map(titleOf), [
      'CDamageVulnerability::LoadData(CInputStream&, int)',
    ]);

    const patch = new Patch(build, build.main, [change], () => []);
    const copies = new Map(
      [...layOut(patch, new Map()).offsets].map(([part, offset]) => [part, ROOM + offset]),
    );
    const [code, data] = link({ patch, copies, homes: new Map() }, around).filter(
      (part) => part.bytes,
    );
    assert.equal(data.bytes.readUInt32BE(), 0x12345678);
    const file = join(temporaryFolder(), 'code.bin');
    writeFileSync(file, code.bytes);
    const listing = await runTool('objdump', ['-D', '-b', 'binary', '-m', 'powerpc', '-EB', file]);
    assert.match(
      listing,
      new RegExp(`lis +r\\d+,-32512\\n.*[ ,]${data.address - ROOM}\\b[^]*\\sb `),
    );
  });
});
