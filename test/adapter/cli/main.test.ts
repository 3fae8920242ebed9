import assert from 'node:assert/strict';
import { version } from '../../../package.json';
import { printable } from '../../../adapter/cli/output';
import { startDolphin } from '../../support/dolphin';
import { startAdapter } from '../../support/session';
import { buildProgram } from '../../support/toolchain';
import { antumbra } from './run';

describe('the antumbra command', () => {
  it('prints its version', async () => {
    assert.deepEqual(await antumbra(['--version']), {
      code: 0,
      stdout: `${version}\n`,
      stderr: '',
    });
  });

  it('has help for every command that it lists', async () => {
    const { stdout } = await antumbra(['--help']);
    const commands = [...stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
    assert.ok(commands.includes('lookup') && commands.includes('doctor'));
    for (const command of commands) {
      const help = await antumbra([command, '--help']);
      assert.equal(help.code, 0);
      assert.match(help.stdout, new RegExp(`^Usage: antumbra ${command}`));
    }
  });

  it('exits with 2 on wrong usage, and with 1 and no stack trace on bad input', async () => {
    const outcomes = [
      [[], 2, /^Usage:/],
      [['lokup'], 2, /unknown command 'lokup'/],
      [['type', 'a.elf'], 2, /missing required argument 'name'/],
      [['lookup', 'absent.elf', 'main'], 1, /^error: \S+absent\.elf does not exist[^\n]*\n$/],
    ];
    for (const [args, code, message] of outcomes) {
      const result = await antumbra(args);
      assert.deepEqual([result.code, result.stdout], [code, '']);
      assert.match(result.stderr, message);
    }
  });

  it('spells out what would drive a terminal', () => {
    assert.equal(printable('a\x1b[2J\x9b\r\u202e\tゼ'), 'a\\x1b[2J\\x9b\\x0d\\u202e\tゼ');
  });

  it("takes penumbra's flags as defaults for --dap", async () => {
    const { elf } = await buildProgram('basic.c');
    const dolphin = await startDolphin(elf);
    const flags = ['--program', elf, '--debug-info', 'unbuilt.o', '--target', dolphin.address];
    const session = startAdapter(flags);
    try {
      await session.begin('attach', { stopOnEntry: true });
      await session.stopped();
      assert.equal((await session.runTo('basic.c', 'add')).marker, 'add');
      await session.event('output', ({ output }) => output.includes('unbuilt.o'));
    } finally {
      await session.close().finally(dolphin.stop);
    }
  });
});
