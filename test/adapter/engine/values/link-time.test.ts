import assert from 'node:assert/strict';
import { evaluateToText } from '../../../../adapter/engine/expressions';
import { onDolphin } from '../../../support/stubs';
import { buildProgram } from '../../../support/toolchain';
import { fileGame } from './file-game';

const SOURCES = ['left', 'right', 'opaque'].map((name) => `dwarf/${name}.c`);

describe('files that share names', () => {
  it('do not lend a definition to a struct that another only declares', async () => {
    const context = await fileGame((await buildProgram(SOURCES)).elf);
    await assert.rejects(
      evaluateToText('sizeof *unknown', context),
      /size of .*State is not known/,
    );
  });

  onDolphin((stub) => {
    it('keep their statics where the linker inlines one into another', async () => {
      const options = { optimize: 2 as const, flags: ['-flto'], linkFlags: ['-flto', '-O2', '-g'] };
      const session = await stub.attach(await buildProgram(SOURCES, options));
      await session.setFunctionBreakpoints('inlinedRight');
      assert.match((await session.continue()).name, /^inlinedRight/);
      assert.deepEqual(
        [await session.evaluate('twin'), await session.evaluate('twin', 1)],
        ['2', '1'],
      );
      const statics = (await session.scopes()).find(({ name }) => name === 'File Statics');
      assert.deepEqual(await session.values(statics), { twin: '2', state: '{speed: 0}' });
    });
  });
});
