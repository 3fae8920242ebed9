import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openElf } from '../../../symbols/elf';
import { buildProgram, runTool, symbolsOf, writeSource } from '../../support/toolchain';
import { writeTree } from '../build/fixtures';
import { openDwarf } from './specimen';

const SOURCE = `int first(void) { return 1; }
int unused(void) { return 2; }
int main(void) {
  return first();
}
`;

describe("a unit whose list of ranges has 0,0 for a discarded function, as old linkers' do", () => {
  for (const removed of [[], ['-R', '.debug_aranges']]) {
    it(`keeps the code after it, ${removed[0] ? 'without' : 'with'} .debug_aranges`, async () => {
      const { elf } = await buildProgram(await writeSource('main.c', SOURCE), {
        dwarf: 2,
        flags: ['-ffunction-sections'],
        linkFlags: ['-Wl,--gc-sections'],
      });
      const bytes = readFileSync(elf);
      const file = openElf(elf);
      const section = bytes.indexOf(file.data(file.section('.debug_ranges')));
      const pair = bytes.indexOf(Buffer.from('0000000100000001', 'hex'), section);
      assert.equal(pair, section + 8);
      const root = writeTree({ 'old.elf': bytes.fill(0, pair, pair + 8) });
      await runTool('objcopy', [...removed, 'old.elf'], root);

      const debug = openDwarf(join(root, 'old.elf'));
      const start = (await symbolsOf(elf)).get('main');
      assert.equal(debug.functionAt(start).name, 'main');
      assert.equal(debug.linesIn({ start, end: start + 4 })[0].line, 3);
    });
  }
});
