import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { openProgram } from '../../../adapter/library';
import { buildDemo } from '../../support/game';
import { lineOf } from '../../support/markers';
import { programPath, ROOT } from '../../support/paths';
import { forEachStub, onDolphin } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

const SOURCE = programPath('library/values.cpp');

describe('the library', () => {
  forEachStub((stub) => {
    let booted, program, game;
    before(async () => {
      const { elf } = await buildProgram(SOURCE);
      booted = await stub.boot(elf);
      program = await openProgram(elf, { cwd: ROOT, onWarning: () => undefined });
      game = await program.connect(booted.address);
    });
    after(async () => {
      await game?.detach();
      await booted?.end();
    });

    it('stops on a line with a condition, and gives the stack', async () => {
      const where = { file: 'test/programs/library/values.cpp', line: lineOf(SOURCE, 'call') };
      const breakpoint = await game.setBreakpoint(where, { condition: 'round == 3' });
      await game.resume();
      const { reason, breakpoints, stack } = await game.waitForStop();
      assert.deepEqual([reason, game.running], ['breakpoint', false]);
      assert.equal(breakpoints[0], breakpoint);
      assert.deepEqual(stack[0].source, { file: SOURCE, line: where.line });
      assert.equal(await game.read('gTicks + round'), 6);
      await breakpoint.remove();
    });

    it('reads an object whole, as its dynamic type', async () => {
      assert.deepEqual(await game.read('*gBase'), {
        id: 7,
        name: 'box',
        label: 'lid',
        none: null,
        bytes: [1, 2, 255],
        big: -5000000000n,
        scale: 1.5,
        open: true,
        mode: 'Busy',
        small: -2,
        wide: 300,
        half: 0x4142,
        raw: 0x41,
      });
      assert.equal(await game.read('gBase'), program.lookup('gThing')[0].address);
    });

    it('does not take an array of unknown length for empty', async () => {
      assert.equal(await game.read('gWords.data'), 'hi');
      await assert.rejects(game.read('gNumbers.data'), /length of short.*\[\] is not known/);
    });

    it('writes fields by name', async () => {
      const values = {
        name: 'a"\\\n1',
        big: -(2n ** 62n),
        scale: -0.25,
        open: false,
        mode: 'Idle',
        small: 3,
      };
      for (const [field, value] of Object.entries(values))
        await game.write(`gThing.${field}`, value);
      const thing = await game.read('gThing');
      assert.deepEqual(thing, { ...thing, ...values, wide: 300 });
      for (const value of [Infinity, -Infinity, NaN, 2 ** 100]) {
        await game.write('gThing.scale', value);
        assert.equal(await game.read('gThing.scale'), value);
      }
      const address = await game.read('&gThing.bytes');
      await game.writeMemory(address, Uint8Array.of(9));
      assert.deepEqual(await game.readMemory(address, 2), Uint8Array.of(9, 2));
      await game.writeMemory(address | 0, Uint8Array.of(8));
      assert.deepEqual(await game.readMemory(address | 0, 1), Uint8Array.of(8));
    });

    it('rejects what cannot be done, and lives on', async () => {
      await assert.rejects(game.read('gThing.absent'), /absent/);
      await assert.rejects(game.read('*(int *)0x10'), /unreadable/);
      await assert.rejects(game.readMemory(0x7e000000, 4), /not all in the game's RAM/);
      await assert.rejects(game.write('gThing.name', 'far too long'), /needs 13 bytes/);
      await assert.rejects(game.setBreakpoint('absent'), /cannot be set.*absent/);
      await assert.rejects(game.setBreakpoint('tick', { condition: '1 +' }), /cannot be set/);
    });

    it('times out, pauses, and stops on a crash', async () => {
      await game.resume();
      await assert.rejects(game.waitForStop({ timeoutMs: 1 }), /did not stop within 1 ms/);
      if (!stub.isWii) assert.equal(await game.read('gThing.id'), 7);
      assert.equal((await game.pause()).reason, 'pause');
      if (stub.isWii) return;
      await game.write('gCrash', 1);
      await game.resume();
      const { reason, stack } = await game.waitForStop();
      assert.deepEqual([reason, stack[0].source.line], ['exception', lineOf(SOURCE, 'trap')]);
      await game.write('gCrash', 0);
    });

    it('says so once it has detached', async () => {
      await game.detach();
      await assert.rejects(game.waitForStop(), /detached/);
    });
  });

  onDolphin((stub) => {
    it('runs the example, through the built package', async () => {
      const { elf } = await buildDemo();
      const booted = await stub.boot(elf, { unthrottled: true });
      const args = [join(ROOT, 'examples/library/first-bite.mjs'), elf, booted.address];
      const { stdout } = await promisify(execFile)(process.execPath, args).finally(booted.end);
      assert.deepEqual(stdout.trimEnd().split('\n'), [
        'Player::mHealth is at offset 32',
        'Stopped in Wolf::bite',
        'Loaded: forest',
        'Ash is Hunting',
        'Wren has 999 health',
      ]);
    });

    it('rejects a wait when the emulator quits', async () => {
      const { elf } = await buildProgram(SOURCE);
      const booted = await stub.boot(elf);
      const game = await (await openProgram(elf)).connect(booted.address);
      await game.resume();
      const waiting = assert.rejects(game.waitForStop(), /Dolphin|connection/);
      await booted.switchOff();
      await waiting.finally(booted.end);
    });
  });
});
