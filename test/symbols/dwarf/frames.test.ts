import assert from 'node:assert/strict';
import { readCallFrames } from '../../../symbols/dwarf';
import { openElf } from '../../../symbols/elf';
import { CONDITION_REGISTER, type FrameRules, LINK_REGISTER } from '../../../symbols/model';
import { itWithSamples, samplePath } from '../../support/samples';
import { buildObject, runTool, writeSource } from '../../support/toolchain';
import { buildSpecimen } from './specimen';

/** As readelf's table has it. */
function spell({ cfa, saved }: FrameRules): string[] {
  const signed = (offset: number) => (offset < 0 ? `${offset}` : `+${offset}`);
  const names = { [LINK_REGISTER]: 'ra', [CONDITION_REGISTER]: 'r70' };
  const rules = [...saved].map(([register, rule]) => {
    const place =
      rule.kind === 'stack'
        ? `c${signed(rule.cfaOffset)}`
        : rule.kind === 'register'
          ? `r${rule.register}`
          : 'u';
    return `${names[register] ?? `r${register}`}=${place}`;
  });
  return [`r${cfa.register}${signed(cfa.offset)}`, ...rules.sort()];
}

/** @param toLink Gives the address of a row of readelf's, or nothing for a row to pass over. */
async function compareWithReadelf(path: string, toLink: (address: number) => number | undefined) {
  const rulesAt = readCallFrames(openElf(path), assert.fail);
  const listing = await runTool('readelf', ['--debug-dump=frames-interp', path]);
  let compared = 0;
  for (const [, heading, table] of listing.matchAll(/FDE .*\n +LOC +CFA +(.*)\n((?:.+\n)+)/g)) {
    const registers = heading.trim().split(/ +/);
    for (const row of table.trim().split('\n')) {
      const [location, cfa, ...places] = row
        .replace(/ \(\w+\)/g, '')
        .trim()
        .split(/ +/);
      const address = toLink(parseInt(location, 16));
      if (address === undefined) continue;
      const saved = places.flatMap((place, index) =>
        place === 'u' ? [] : `${registers[index]}=${place}`,
      );
      assert.deepEqual(spell(rulesAt(address)), [cfa, ...saved.sort()], location);
      compared++;
    }
  }
  assert.ok(compared > 4, `only ${compared} rows`);
}

describe('call-frame information', () => {
  it('is what readelf makes of .debug_frame, without discarded functions', async () => {
    for (const optimize of [0, 2] as const) {
      const path = await buildSpecimen(
        optimize ? { dwarf: 5, optimize } : { dwarf: 3, flags: ['-gstrict-dwarf'] },
      );
      await compareWithReadelf(path, (address) => (address >= 0x80000000 ? address : undefined));
      assert.equal(readCallFrames(openElf(path), assert.fail)(4), undefined);
    }
  });

  it("is what readelf makes of an object's .eh_frame, with a saved CR", async () => {
    const source = await writeSource(
      'frames.c',
      'int g(void *); double f(int n, double d) { asm volatile("" ::: "cr2"); return g(__builtin_alloca(n)) ? d : g(0); }',
    );
    const path = await buildObject(source, {
      optimize: 2,
      dwarf: false,
      flags: ['-fasynchronous-unwind-tables'],
    });
    const { address } = openElf(path).section('.text');
    await compareWithReadelf(path, (offset) => address + offset);
  });

  it('numbers the link register alike where GCC calls it 108', async () => {
    const path = await buildObject('basic.c', { flags: ['-fno-dwarf2-cfi-asm'] });
    const elf = openElf(path);
    const main = elf.symbols.find(({ name }) => name === 'main');
    const rules = readCallFrames(elf, assert.fail)(main.address + 24);
    assert.deepEqual(rules.saved.get(LINK_REGISTER), { kind: 'stack', cfaOffset: 4 });
  });

  itWithSamples("covers every function of devkitPPC's module", () => {
    const elf = openElf(samplePath('rel', 'practice.elf'));
    const rulesAt = readCallFrames(elf, assert.fail);
    for (const { name, address } of elf.symbols.filter(({ type }) => type === 'function')) {
      assert.deepEqual(spell(rulesAt(address)), ['r1+0'], name);
    }
  });
});
