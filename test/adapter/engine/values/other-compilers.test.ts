import assert from 'node:assert/strict';
import { ROOT } from '../../../support/paths';
import { onDolphin } from '../../../support/stubs';
import { buildProgram, runTool, writeSource } from '../../../support/toolchain';

const FILE = 'values/entry-value.c';

/** Debian's GCC names the register plainly. GCC 13 and later wrap it in a 64-bit type. */
async function asGcc13WritesIt(): Promise<string> {
  const flags = ['-O2', '-g', '-gdwarf-5', '-dA', '-fno-pic', '-S', '-o', '-'];
  const assembly: string = await runTool('gcc', [...flags, `test/programs/${FILE}`], ROOT);
  /** Its offset, as a LEB128 of two bytes. */
  const typeAt = (name: string) => {
    const entry = `DIE \\((\\w+)\\) DW_TAG_base_type\\)(?:(?!DIE)[^])*DW_AT_name: "${name}"`;
    const offset = Number(new RegExp(entry).exec(assembly)[1]);
    return `${0x80 | (offset & 0x7f)}, ${offset >> 7}`;
  };
  const plain =
    /\.uleb128 0x4\s+# Location expression size\n.*DW_OP_entry_value\n.*\n.*DW_OP_reg(\d+)\n/g;
  let count = 0;
  const rewritten = assembly.replace(plain, (_, register) => {
    count++;
    const wide = `0xa3, 4, 0xa5, ${register}, ${typeAt('long long unsigned int')}`;
    return `.byte 12, ${wide}, 0xa8, ${typeAt('unsigned char')}, 0xa8, 0\n`;
  });
  assert.ok(count >= 3, 'each parameter has an entry value');
  return writeSource('entry-value.s', rewritten);
}

describe("other compilers' debug info", () => {
  onDolphin((stub) => {
    it('gives each parameter its own entry value, as GCC 13 writes them', async () => {
      const session = await stub.attach(
        await buildProgram(await asGcc13WritesIt(), { dwarf: false }),
      );
      await session.runTo(FILE, 'look');
      const { stage, colour, last } = await session.locals();
      assert.deepEqual(
        [stage, colour, last].map((text) => parseInt(text)),
        [2, 9, 4],
      );
    });
  });
});
