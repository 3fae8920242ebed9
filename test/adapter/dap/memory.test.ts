import assert from 'node:assert/strict';
import { hex32 } from '../../../adapter/engine/game/words';
import { lineOf } from '../../support/markers';
import { programPath } from '../../support/paths';
import type { Session } from '../../support/session';
import { forEachStub } from '../../support/stubs';
import { buildProgram, symbolsOf } from '../../support/toolchain';

const SOURCE = 'machine/stacks.c';

describe('memory and disassembly', () => {
  forEachStub((stub) => {
    let session: Session;
    let symbols: Map<string, number>;
    const at = (name: string) => hex32(symbols.get(name));
    const read = async (memoryReference: string, count: number, offset = 0) => {
      const body = await session.request('readMemory', { memoryReference, count, offset });
      return [body.address, Buffer.from(body.data, 'base64').toString('hex'), body.unreadableBytes];
    };
    const write = (memoryReference: string, hex: string, more = {}) =>
      session.request('writeMemory', {
        memoryReference,
        data: Buffer.from(hex, 'hex').toString('base64'),
        ...more,
      });
    const rows = async (
      memoryReference: string,
      instructionOffset: number,
      instructionCount: number,
    ) =>
      (
        await session.request('disassemble', {
          memoryReference,
          instructionOffset,
          instructionCount,
        })
      ).instructions;

    before(async () => {
      const program = await buildProgram(SOURCE);
      symbols = await symbolsOf(program.elf);
      session = await stub.attach(program);
      await session.setBreakpoints(SOURCE, 'main');
      await session.continue();
    });

    it('reads and writes bytes, and variables show the change', async () => {
      assert.deepEqual(await write(at('bytes'), 'aabb', { offset: 2 }), { bytesWritten: 2 });
      assert.deepEqual(await read(at('bytes'), 4, 1), [
        hex32(symbols.get('bytes') + 1),
        '02aabb05',
        undefined,
      ]);
      assert.equal(await session.evaluate('(int)bytes[2]'), '170');
    });

    it('says how far a gap goes', async () => {
      assert.deepEqual(await read('0x817ffffe', 6), ['0x817ffffe', '0000', 4]);
      assert.deepEqual(await read('0x7ffffff0', 64), ['0x7ffffff0', '', 16]);
      assert.deepEqual(await read('0', 8, -4), ['-4', '', 8]);
      assert.deepEqual(await read('0x80000000', 0), ['0x80000000', '', undefined]);
    });

    it('writes nothing past the end of RAM, unless a part will do', async () => {
      await assert.rejects(write('0x817ffffe', '11223344'), /0x81800000 is outside the game's RAM/);
      assert.equal((await read('0x817ffffe', 2))[1], '0000');
      assert.deepEqual(await write('0x817ffffe', '11223344', { allowPartial: true }), {
        bytesWritten: 2,
      });
      assert.equal((await read('0x817ffffe', 2))[1], '1122');
    });

    it('refuses what is no address, count or data', async () => {
      await assert.rejects(read('', 4), /not an address/);
      await assert.rejects(read('0x80000000', -1), /Cannot read -1 bytes/);
      await assert.rejects(write(at('bytes'), '', { data: '?!' }), /not base64/);
      await assert.rejects(rows(at('main'), 0, 1e9), /Cannot read 1000000000 instructions/);
    });

    it('disassembles with symbols and lines, and never shows a breakpoint', async () => {
      const listing = await rows(at('main'), 0, 12);
      const [first] = listing;
      assert.deepEqual(
        [
          first.address,
          first.instruction,
          first.instructionBytes,
          first.symbol,
          first.location.path,
        ],
        [at('main'), 'stwu r1, -0x10(r1)', '94 21 ff f0', 'main', programPath(SOURCE)],
      );
      const line = listing.filter(({ line }) => line === lineOf(SOURCE, 'main'));
      assert.deepEqual(
        line.slice(0, 2).map(({ instruction }) => instruction),
        ['li r3, 0x8', `bl ${at('roomy')} <roomy>`],
      );
    });

    it('gives the rows asked for off either end of memory, marked invalid', async () => {
      const hints = async (address: string) =>
        (await rows(address, -2, 4))
          .map(({ presentationHint }) => presentationHint ?? 'valid')
          .join();
      assert.equal(await hints('0x80000000'), 'invalid,invalid,valid,valid');
      assert.equal(await hints('0x81800000'), 'valid,valid,invalid,invalid');
      assert.equal(await hints('0x0'), 'invalid,invalid,invalid,invalid');
    });
  });
});
