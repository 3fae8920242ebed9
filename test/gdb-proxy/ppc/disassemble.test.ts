import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { decode, suffixOf } from '../../../gdb-proxy/ppc/decode';
import { disassemble } from '../../../gdb-proxy/ppc/disassemble';
import { fieldMask } from '../../../gdb-proxy/ppc/fields';
import { INSTRUCTION_TABLE } from '../../../gdb-proxy/ppc/instruction-table';
import { SPECIAL_REGISTERS } from '../../../gdb-proxy/ppc/special-registers';
import { temporaryFolder } from '../../support/processes';
import { itWithSamples, samplePath } from '../../support/samples';
import { runTool } from '../../support/toolchain';

const hex = (word) => word.toString(16).padStart(8, '0');

/** Noise, and every opcode with random operands, small ones among them. */
function randomWords(): number[] {
  const noise = fc.sample(fc.noBias(fc.integer({ min: 0, max: 2 ** 32 - 1 })), {
    seed: 750,
    numRuns: 30_000,
  });
  const next = (() => {
    let index = 0;
    return () => noise[index++ % noise.length];
  })();
  const everyExtended = [4, 19, 31, 59, 63].flatMap((primary) =>
    Array.from({ length: 2048 }, (_, low) => (primary << 26) | low).flatMap((word) => [
      word,
      word | (next() & 0x03fff800),
    ]),
  );
  const everyRow = INSTRUCTION_TABLE.flatMap(([primary, operands, , extended]) => {
    const free = operands
      .split(' ')
      .filter(Boolean)
      .reduce((all, name: never) => all | fieldMask(name), 0);
    return Object.values(extended).flatMap((code) =>
      Array.from(
        { length: 40 },
        (_, index) =>
          (primary << 26) | (code << 1) | (next() & free & (index % 2 ? next() & next() : -1)),
      ),
    );
  });
  return [...noise.slice(0, 10_000), ...everyExtended, ...everyRow].map((word) => word >>> 0);
}

async function objdump(words: number[], options: string): Promise<string[]> {
  const file = join(temporaryFolder(), 'words.bin');
  writeFileSync(file, Buffer.from(words.map(hex).join(''), 'hex'));
  const args = ['-D', '-z', '-EB', '-b', 'binary', '-m', 'powerpc:common', '-M', options, file];
  const listing: string = await runTool('objdump', args);
  return [...listing.matchAll(/^ *[0-9a-f]+:\t.*\t(.*)$/gm)].map(([, text]) => text);
}

describe('disassemble', () => {
  itWithSamples('spells every sample word as the vectors do', () => {
    const rows = readFileSync(samplePath('vectors', 'disassembly.tsv'), 'utf8').trim().split('\n');
    assert.ok(rows.length > 300);
    const target = (address) =>
      (address | 0) < 0 ? `-0x${(-(address | 0)).toString(16)}` : `0x${address.toString(16)}`;
    const ours = rows.map(
      (row) => `${row.slice(0, 8)}\t${disassemble(parseInt(row, 16), 0, target)}`,
    );
    assert.deepEqual(ours, rows);
  });

  it('names the targets of branches, and shows other words as data', () => {
    assert.equal(
      disassemble(0x4bfffff1, 0x80003110, (to) => `<${hex(to)}>`),
      'bl <80003100>',
    );
    assert.equal(disassemble(0, 0), '.4byte 0x00000000');
    assert.equal(disassemble(0x7c0802a6, 0), 'mflr r0');
    assert.equal(disassemble(0x7c7f1b79, 0), 'mr. r31, r3');
    assert.equal(disassemble(0x7c72e3a6, 0), 'mtspr GQR2, r3');
  });

  describe('on seeded random words', () => {
    const words = randomWords();
    let theirs: string[];
    before(async () => (theirs = await objdump(words, 'gekko,raw')));

    const nameOf = (word) => {
      const opcode = decode(word);
      return opcode ? opcode.name + suffixOf(opcode, word) : '.long';
    };

    it('finds the instruction that objdump finds', () => {
      // objdump refuses operands that the manual calls invalid, such as `lwzu r3, 0(r3)`.
      const invalidForm = /^(bc|lmw|lsw|mftb|ptesync|(l|st)\w+ux?$)/;
      // It overlooks reserved bits in some instructions, and knows some of other processors.
      const reservedBit = /^(cmpl?i|psq_\w+x|lwarx|dcbt(st)?|mtfsf\.?)$/;
      const otherProcessor = /^(tlbia|tlbl[di]|fsqrts?\.?)$/;
      const differences = words.filter((word, index) => {
        const [ours, their] = [nameOf(word), theirs[index].split(' ')[0]];
        if (ours === their || (ours === 'lwsync' && their === 'sync')) return false;
        if (their === '.long') return !invalidForm.test(ours);
        return ours !== '.long' || !(reservedBit.test(their) || otherProcessor.test(their));
      });
      assert.equal(theirs.length, words.length);
      assert.deepEqual(differences.map(hex), []);
    });

    it('gives text that the GNU assembler turns back into the same word', async () => {
      // It refuses `lswi` into its own base register, and a `bcctr` that counts.
      const valid = words
        .filter((word, index) => nameOf(word) === theirs[index].split(' ')[0])
        .filter(
          (word) => !/^(lswi|bcctrl? ([0-3]|[89]|1[016-9]|2[4-7]),)/.test(disassemble(word, 0)),
        );
      const numbers = new Map([...SPECIAL_REGISTERS].map(([number, name]) => [name, number]));
      const lines = valid.map((word) =>
        disassemble(word, 0, (target) => (word & 2 ? `${target | 0}` : `.+${target | 0}`))
          .replace(/cr(\d)(lt|gt|eq|un)/g, '4*cr$1+$2')
          .replace(/qr(?=\d)/, '')
          .replace(/\b[A-Z]\w+/, (name) => String(numbers.get(name))),
      );
      const folder = temporaryFolder();
      writeFileSync(join(folder, 'words.s'), `${lines.join('\n')}\n`);
      await runTool(
        'as',
        ['-mgekko', '-many', '-mregnames', '--no-warn', 'words.s', '-o', 'words.o'],
        folder,
      );
      await runTool('objcopy', ['-O', 'binary', '-j', '.text', 'words.o', 'words.bin'], folder);
      const bytes = readFileSync(join(folder, 'words.bin'));
      const wrong = valid.flatMap((word, index) =>
        bytes.readUInt32BE(4 * index) === word ? [] : [`${hex(word)} ${lines[index]}`],
      );
      assert.ok(valid.length > 10_000);
      assert.deepEqual(wrong, []);
    });
  });
});
