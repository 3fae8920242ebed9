import assert from 'node:assert/strict';
import { forEachStub } from '../../support/stubs';
import { stripSymbols } from '../../support/game';
import { buildProgram } from '../../support/toolchain';

const SOURCE = 'machine/reports.c';
const MANY = '1 8589934592 3 4 5 -6 7|1 2 3 4 5 6 7 8 9.25 end\n';

describe('OSReport', () => {
  forEachStub((stub) => {
    it(
      stub.isWii
        ? 'is left alone'
        : 'is shown once, and a flood does not get in the way of a pause',
      async () => {
        const program = await buildProgram(SOURCE);
        // Given symbols, Dolphin itself formats these calls, bad pointers and all.
        const boot = (await stripSymbols(program, 'all')).elf;
        const session = await stub.attach({ ...program, boot });
        await session.runTo(SOURCE, 'flood');
        if (stub.isWii) return assert.equal(session.output('stdout'), '');
        assert.equal(
          session.output('stdout'),
          `${MANY}${MANY}リンク <unreadable 0x7e000000>\n<unreadable format 0x00000004>\n`,
        );
        await session.resume();
        await session.outputMatching(/flood/);
        assert.equal((await session.pause()).reason, 'pause');
      },
    );
  });
});
