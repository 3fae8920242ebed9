import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { openElf, parseElf } from '../../../symbols/elf';
import { sizeOf, typeName } from '../../../symbols/model/type-tools';
import { explore } from '../../fuzz/explore';
import { captureNames, captureObject } from '../../support/captures';
import { HOST_IO_OBJECT } from '../../support/host-io';
import { describeWithSamples, samplePath } from '../../support/samples';
import { declarations, homesOf, offsetsOf } from './summaries';

const elfOf = (name: string) => parseElf(captureObject(name), name);
const capture = (name: string) => readDwarf1(elfOf(name), assert.fail);

describeWithSamples("DWARF 1 from CodeWarrior's compilers", () => {
  for (const name of captureNames()) {
    it(`decodes ${name} whole`, async () => {
      const elf = elfOf(name);
      const debug = readDwarf1(elf, assert.fail);
      await explore(debug);
      const symbols = elf.symbols.filter(({ type }) => type === 'function');
      assert.ok(symbols.length > 0);
      for (const { name, address, size } of symbols) {
        const found = debug.functionAt(address + size - 4);
        assert.equal(found.linkageName ?? found.name, name);
        assert.deepEqual(found.ranges, [{ start: address, end: address + size }]);
        const rows = debug.linesIn(found.ranges[0]);
        assert.deepEqual([rows[0].start, rows.at(-1).end], [address, address + size]);
        assert.doesNotMatch(declarations(found.body.variables).join(), /<unknown/);
      }
    });
  }

  it("has the SDK's OSContext and OSThread", () => {
    const debug = capture('twilight_princess_jawsystem_gc_2_7');
    const [context, thread] = ['OSContext', 'OSThread'].map((name) => debug.findType(name));
    assert.deepEqual([sizeOf(context), sizeOf(thread)], [0x2c8, 0x318]);
    assert.equal(
      offsetsOf(context),
      'gpr 0, cr 80, lr 84, ctr 88, xer 8c, fpr 90, fpscr_pad 190, fpscr 194, srr0 198, srr1 19c, mode 1a0, state 1a2, gqr 1a4, psf_pad 1c4, psf 1c8',
    );
    assert.equal(
      offsetsOf(thread),
      'context 0, state 2c8, attr 2ca, suspend 2cc, priority 2d0, base 2d4, val 2d8, queue 2dc, link 2e0, queueJoin 2e8, mutex 2f0, queueMutex 2f4, linkActive 2fc, stackBase 304, stackEnd 308, error 30c, specific 310',
    );
  });

  it('tells templates apart by their symbols, and has bases and static members', () => {
    const debug = capture('twilight_princess_jawsystem_gc_2_7');
    const tree = debug.findType('JSUTree<JKRHeap>');
    assert.deepEqual(
      tree.bases.map(({ type, offset }) => [typeName(type), offset]),
      [
        ['JSUList<JKRHeap>', 0],
        ['JSULink<JKRHeap>', 12],
      ],
    );
    assert.notEqual(debug.findType('JSUList<JKRDisposer>'), tree.bases[0].type);
    assert.equal(debug.findType('JSUList<int>'), undefined);
    assert.equal(typeName(debug.findType('TState')), 'JKRHeap::TState');
    assert.ok(
      declarations(debug.findType('JKRHeap').staticMembers).includes('JKRHeap * sCurrentHeap'),
    );
    assert.deepEqual(declarations(debug.findVariables('JKRHeap::sCurrentHeap')), [
      'JKRHeap * JKRHeap::sCurrentHeap',
    ]);
    assert.deepEqual(debug.findVariables('sCurrentHeap'), []);
    assert.equal(debug.findType('JAWWindow'), undefined);
  });

  it('has registers, pairs and stack slots, and no false ones', () => {
    const debug = capture('animal_crossing_cardnet_gc_1_2_5n');
    assert.equal(homesOf(debug, 'CARDSetVendorID'), 'vendorID none, prevID none');
    assert.match(
      homesOf(debug, 'CARDGetSerialNo'),
      /^chan r3, serialNo r31, card r1\+16, .* code r7:r6/,
    );
    // It has no frame, so r1+4 is where its caller saved the link register.
    assert.equal(
      homesOf(capture('ocarina_xlfilegcn_gc_1_1'), 'xlFileSetPosition'),
      'pFile none, nOffset none',
    );
    // `tmp` is given the slot of the parameter.
    assert.equal(
      homesOf(capture('ocarina_log10f_gc_1_2_5'), 'log10f'),
      'x r1+8, __log10_sqrt2 f8, y f5, zsq f9, exp r6, tmp none',
    );
  });

  it('gives a function its statics, and the file the others', () => {
    const debug = capture('ocarina_fstload_gc_1_2_5n');
    const [{ body, unit }] = debug.findFunctions('__fstLoad');
    assert.deepEqual(declarations(body.variables.filter(({ role }) => role === 'static')), [
      'DVDCommandBlock block',
    ]);
    assert.deepEqual(
      unit.variables.map(({ role, name }) => `${role} ${name}`),
      ['static bb2Buf', 'static status', 'static bb2', 'static idTmp'],
    );
  });

  it('has enums, nameless ones too, and bit fields', () => {
    const { type, enumerator } = capture('ocarina_xlfilegcn_gc_1_1').findEnumerator('XLFT_NONE');
    assert.deepEqual([type.name, type.signed, enumerator.value], ['XlFileType', true, -1n]);
    assert.equal(
      typeName(capture('animal_crossing_nubevent_gc_1_3').findEnumerator('DS_NoError').type),
      'enum {...}',
    );
    const file = capture('animal_crossing_file_pos_gc_1_3').findType('_FILE');
    const [first, second] = file.members[1].type.members;
    assert.deepEqual(
      [first.bitOffset, first.bitSize, second.bitOffset, second.bitSize],
      [0, 2, 2, 3],
    );
  });

  it("has objdiff's lines for a source file and its header", () => {
    const elf = openElf(HOST_IO_OBJECT);
    const debug = readDwarf1(elf, assert.fail);
    const texts = elf.sections.filter(({ name }) => name === '.text');
    const rows = ['M_DO_HOSTIO.CPP', 'm_Do_hostIO.h'].flatMap((name, index) =>
      debug
        .linesOf(debug.filesNamed(name)[0])
        .map(({ file, start, line }) => [file.path, start - texts[index].address, line].join('\t')),
    );
    const expected = readFileSync(samplePath('codewarrior', 'm_Do_hostIO.lines.tsv'), 'utf8');
    assert.deepEqual(
      rows,
      expected.split('\n').filter((row) => /\t[1-9]\d*$/.test(row)),
    );
    const [initialiser] = elf.symbols.filter(({ name }) => name.startsWith('__sinit'));
    assert.deepEqual(
      debug.linesIn({ start: initialiser.address, end: initialiser.address + 4 }),
      [],
    );
  });
});
