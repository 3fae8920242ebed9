import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { openElf } from '../../../symbols/elf';
import { parseRel, parseRelId, REL_HEAD_SIZE } from '../../../symbols/rel/rel';
import { unpackYaz0 } from '../../../symbols/rel/yaz0';
import { itWithSamples, samplePath } from '../../support/samples';
import { makeRel, toYaz0 } from '../build/fixtures';

describe('parseRel', () => {
  const sections = { 1: ['code', 0x400], 5: ['data', 8], 6: ['bss', 0x20] };
  const brief = (rel) => Object.fromEntries(rel.sections.map((s) => [s.index, [s.kind, s.size]]));

  for (const version of [1, 2, 3]) {
    it(`reads version ${version}`, () => {
      const rel = parseRel(makeRel(42, sections, version), 'a.rel');
      assert.deepEqual([rel.id, brief(rel)], [42, sections]);
    });
  }

  it('reads a compressed module, and its id from its start alone', () => {
    const packed = toYaz0(makeRel(42, sections));
    assert.deepEqual(brief(parseRel(packed, 'a.rel')), sections);
    assert.equal(parseRelId(packed.subarray(0, REL_HEAD_SIZE), 'a.rel'), 42);
    assert.throws(
      () => parseRel(packed.subarray(0, 300), 'a.rel'),
      /a\.rel is compressed, and trunc/,
    );
  });

  it("unpacks Yaz0's short and long copies, which may overlap what they write", () => {
    const packed = Buffer.from(`59617a3000000019${'00'.repeat(8)}c061622001000101`, 'hex');
    assert.equal(unpackYaz0(packed, 'a').toString(), 'ab'.repeat(13).slice(0, 25));
  });

  it('refuses truncated files and other versions', () => {
    const rel = makeRel(42, sections);
    for (const length of [0, 0x30, 0x60, 0x200]) {
      assert.throws(() => parseRel(rel.subarray(0, length), 'a.rel'), /a\.rel is truncated/);
    }
    rel.writeUInt32BE(4, 0x1c);
    assert.throws(() => parseRel(rel, 'a.rel'), /a\.rel is not a REL of version 1 to 3/);
  });

  itWithSamples("numbers a real module's sections as its ELF does", () => {
    const rel = parseRel(readFileSync(samplePath('rel', 'practice.rel')), 'practice.rel');
    const elf = openElf(samplePath('rel', 'practice.elf'));
    assert.ok(rel.sections.length > 60);
    for (const { index, size } of rel.sections) assert.equal(size, elf.sections[index].size);
  });
});
