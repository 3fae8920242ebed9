import assert from 'node:assert/strict';
import { openProgram } from '../../../adapter/library';
import { buildManyModules } from '../../support/game';
import { HOST_IO_OBJECT } from '../../support/host-io';
import { itWithSamples } from '../../support/samples';
import { onWii } from '../../support/stubs';
import { buildProgram, symbolsOf } from '../../support/toolchain';
import { writeTree } from '../../symbols/build/fixtures';
import { antumbra } from './run';

describe('commands', () => {
  let elf, main;
  before(async () => {
    ({ elf } = await buildProgram('library/values.cpp'));
    main = (await symbolsOf(elf)).get('main').toString(16);
  });

  describe('lookup', () => {
    it('answers what it can, and fails for the rest', async () => {
      const { stdout, stderr, code } = await antumbra(['lookup', elf, 'absent', `0x${main}`]);
      assert.match(
        stdout,
        new RegExp(`^0x${main}  main at test/programs/library/values.cpp:\\d+\n$`),
      );
      assert.match(stderr, /matches absent/);
      assert.equal(code, 1);
    });

    it('prints JSON', async () => {
      const [{ query, places }] = JSON.parse(
        (await antumbra(['lookup', elf, 'main', '--json'])).stdout,
      );
      assert.deepEqual([query, places[0].address.toString(16)], ['main', main]);
    });

    it('annotates a log saved by PowerShell, and lets no escape through', async () => {
      const symbols = '.text\n80003100 20 80003100 0 evil\x1b[2Jname\n';
      const log = '\ufeff\x1b[31mCrash\x1b[0m\r\n\r\nSRR0 = 0x80003104\r\n';
      const options = { cwd: writeTree({ 'a.map': symbols }), input: Buffer.from(log, 'utf16le') };
      const { stdout, code } = await antumbra(['lookup', 'a.map'], options);
      assert.equal(stdout, 'Crash\n\nSRR0 = 0x80003104  [0x80003104 evil\\x1b[2Jname+0x4]\n');
      assert.equal(code, 0);
    });
  });

  describe('type', () => {
    it('prints members, bit fields and bases as JSON', async () => {
      const layout = JSON.parse((await antumbra(['type', elf, 'Alias', '--json'])).stdout);
      const { name, aliasOf, size, members, bases } = layout;
      assert.deepEqual([name, aliasOf, size], ['Alias', 'Thing', 56]);
      assert.deepEqual(members[0], { name: 'name', type: 'char[8]', offset: 8, size: 8 });
      const bits = (m) => [m.name, m.offset * 8 + (m.bitOffset ?? 0), m.bitSize];
      assert.deepEqual(members.slice(-4).map(bits), [
        ['small', 52 * 8, 3],
        ['wide', 52 * 8 + 3, 9],
        ['half', 54 * 8, undefined],
        ['raw', 54 * 8, undefined],
      ]);
      assert.deepEqual(
        [bases[0].name, bases[0].offset, bases[0].members[1].name],
        ['Base', 0, 'id'],
      );
    });

    it('gives no offset for a virtual base, and lists enumerators', async () => {
      const program = await openProgram(elf);
      const [{ offset, virtual }] = program.type('struct Shared').bases;
      assert.deepEqual([offset, virtual], [undefined, true]);
      assert.deepEqual(program.type('Mode').enumerators[1], { name: 'Busy', value: 1 });
    });

    it('fails for an unknown name', async () => {
      const { stderr, code } = await antumbra(['type', elf, 'Absent']);
      assert.match(stderr, /has no type named Absent/);
      assert.equal(code, 1);
    });

    itWithSamples('reads a lone CodeWarrior object', async () => {
      const { stdout, stderr } = await antumbra(['type', HOST_IO_OBJECT, 'mDoHIO_child_c']);
      assert.match(stdout, /mDoHIO_child_c, 32 bytes/);
      assert.match(stdout, /^0x00 +24 +mName +char\[24\]$/m);
      assert.equal(stderr, '');
    });
  });

  describe('modules', () => {
    onWii((stub) => {
      it('lists the loaded modules with their sections, and on request the others', async () => {
        const { elf } = await buildManyModules(2);
        const { address, end } = await stub.boot(elf);
        try {
          const game = await (
            await openProgram(elf, { onWarning: () => undefined })
          ).connect(address);
          await game.setBreakpoint('count_up');
          await game.resume();
          await game.waitForStop().finally(() => game.detach());

          const { stdout, code } = await antumbra(['modules', elf, '--target', address, '--all']);
          assert.match(stdout, /^2 +m1 +0x8\w{7} +main +\S+m1\.plf\n +\.text +0x8\w{7} +0x\w+$/m);
          assert.match(stdout, /^3 +visitor +not loaded/m);
          assert.equal(code, 0);
          const json = await antumbra([
            'modules',
            elf,
            '--target',
            address,
            '--json',
            '--flush-data-cache',
          ]);
          assert.equal(json.stderr, '');
          const unflushed = ['modules', elf, '--target', address, '--no-flush-data-cache'];
          assert.match((await antumbra(unflushed)).stderr, /"flushDataCache" is off/);
          assert.deepEqual(
            JSON.parse(json.stdout).map(({ name }) => name),
            ['m0', 'm1'],
          );
        } finally {
          await end();
        }
      });
    });

    it('fails, naming the address, where nothing listens', async () => {
      const socket = `${writeTree({})}/absent.sock`;
      const { stderr, code } = await antumbra(['modules', elf, '--target', socket]);
      assert.match(stderr, /^error: .*absent\.sock/);
      assert.equal(code, 1);
    });
  });
});
