// Dolphin's own code handler runs these codes.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { lineOf } from '../../support/markers';
import { temporaryFolder } from '../../support/processes';
import { onDolphin } from '../../support/stubs';
import { buildProgram, symbolsOf } from '../../support/toolchain';
import { writeDisc } from '../launch/media';

const GAME = 'mods/gecko-game.c';
const hex = (word) => (word >>> 0).toString(16).toUpperCase().padStart(8, '0');
const names = async (session) => (await session.stack()).map(({ name }) => name);

/** A body that makes a frame and calls a function, and then `last`. */
function code(first, target, last) {
  const body = [
    ...[0x9421ffb0, 0x7c0802a6, 0x9001004c],
    ...[0x3d800000 | (target >>> 16), 0x618c0000 | (target & 0xffff), 0x7d8903a6, 0x4e800421],
    ...[0x8001004c, 0x7c0803a6, 0x38210050, ...last],
  ];
  const words = [first, body.length / 2, ...body].map(hex);
  return words
    .flatMap((word, index) => (index % 2 ? [] : `${word} ${words[index + 1]}`))
    .join('\n');
}

describe('Gecko codes', () => {
  onDolphin((stub) => {
    async function start(codeFor) {
      const { elf } = await buildProgram(GAME);
      const symbols = await symbolsOf(elf);
      const boot = join(temporaryFolder(), 'game.iso');
      await writeDisc(elf, 'GANE01', boot);
      // The string in front looks like a code, and must not be read as one.
      const string = '06700000 00000008\nC2000000 00000005';
      const ini = `[Gecko]\n$Test\n${string}\n${codeFor(symbols)}\n[Gecko_Enabled]\n$Test\n`;
      const dolphin = {
        settings: { 'Dolphin.Core.EnableCheats': 'True' },
        files: { 'GameSettings/GANE01.ini': ini },
      };
      const session = await stub.attach({ elf, boot }, { dolphin });
      await session.runTo(GAME, 'helper');
      return { session, hooked: symbols.get('work_spare') };
    }

    describe('of type C2', () => {
      let session, name;
      before(async () => {
        const started = await start((symbols) =>
          code(
            0xc2000000 | (symbols.get('work_spare') & 0x1ffffff),
            symbols.get('helper'),
            [0x60000000, 0],
          ),
        );
        session = started.session;
        name = `Gecko code C2${hex(started.hooked).slice(2)}, at 0x${started.hooked.toString(16)}`;
      });

      it('are frames, with the function that they hook beneath', async () => {
        assert.deepEqual(await names(session), ['helper', name, 'work', 'spin', 'main']);
        assert.equal((await session.frame(2)).line, lineOf(GAME, 'hooked'));
        assert.deepEqual(await session.locals(2), { amount: '21', kept: '42' });
      });

      it('are named in the disassembly', async () => {
        const memoryReference = (await session.frame(1)).instructionPointerReference;
        const { instructions } = await session.request('disassemble', {
          memoryReference,
          instructionOffset: -7,
          instructionCount: 1,
        });
        assert.equal(instructions[0].symbol, name);
      });

      it('are stepped over, and have the right stack at every instruction', async () => {
        await session.runTo(GAME, 'hooked');
        assert.equal((await session.next()).marker, 'after');
        await session.runTo(GAME, 'hooked');
        for (let count = 0; count < 12; count++) {
          await session.next({ granularity: 'instruction' });
          assert.deepEqual(
            await names(session),
            [name, 'work', 'spin', 'main'],
            `instruction ${count}`,
          );
        }
        assert.equal((await session.stepOut()).marker, 'after');
      });
    });

    it('of type C0 lead through the handler to the code that Dolphin broke into', async () => {
      const { session } = await start((symbols) =>
        code(0xc0000000, symbols.get('helper'), [0x4e800020, 0]),
      );
      const stack = await names(session);
      assert.deepEqual(stack.slice(0, 3), [
        'helper',
        'Gecko code C0000000, number 1',
        'Gecko code handler',
      ]);
      assert.match(stack.slice(3).join(), /^(work,)?spin,main$/);
      for (const name of stack.slice(1, 4)) assert.equal((await session.stepOut()).name, name);
    });
  });
});
