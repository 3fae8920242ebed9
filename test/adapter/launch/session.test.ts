import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { type Session, startAdapter } from '../../support/session';
import { buildProgram } from '../../support/toolchain';
import { processesNaming, until } from './leftovers';

describe('a launch session', () => {
  let user: string;
  let sockets: string;
  let session: Session;
  let config: { program: string; dolphinArgs: string[] } & Record<string, unknown>;
  const dolphins = () => processesNaming(user);
  const leftovers = () => [...dolphins(), ...readdirSync(sockets)];
  const breakAt = (marker: string) => (s: Session) => s.setBreakpoints('basic.c', marker);

  beforeEach(async () => {
    [user, sockets] = [temporaryFolder(), temporaryFolder()];
    const { elf } = await buildProgram('basic.c');
    config = { program: elf, cwd: ROOT, headless: true, dolphinArgs: ['--user', user] };
    session = startAdapter([], { ...process.env, TMPDIR: sockets });
  });
  afterEach(() => session.close());

  it('reboots on restart with its breakpoints, and ends Dolphin on stop', async () => {
    await session.begin('launch', config, breakAt('poll'));
    assert.equal((await session.stopped()).marker, 'poll');
    await session.continue();
    assert.equal(await session.evaluate('ticks'), '2');
    const [first] = dolphins();

    await session.request('restart', { arguments: config });
    assert.equal((await session.stopped()).marker, 'poll');
    assert.equal(await session.evaluate('ticks'), '1');
    assert.equal(dolphins().length, 1);
    assert.notEqual(dolphins()[0], first);
    assert.deepEqual(session.drain('terminated'), []);

    await session.request('disconnect');
    assert.deepEqual(leftovers(), []);
  });

  it('boots a Wii program, halted at its entry point', async () => {
    const { elf: program } = await buildProgram('basic.c', { wii: true });
    await session.begin('launch', { ...config, program, stopOnEntry: true });
    const { reason, pc } = await session.stopped();
    assert.deepEqual({ reason, pc }, { reason: 'entry', pc: 0x80003100 });
    assert.match(await session.evaluate('*(u32*)0x90000000'), /^\d+$/);

    await session.request('terminate');
    await session.event('terminated');
    await until(() => leftovers().length === 0);
  });

  it("ends with Dolphin's last output when it dies", async () => {
    config.dolphinArgs.push('-C', 'Logger.Logs.BOOT=True', '-C', 'Logger.Options.Verbosity=4');
    await session.begin('launch', config, breakAt('main'));
    await session.stopped();
    for (const pid of dolphins()) process.kill(pid, 'SIGKILL');
    await session.event('terminated');
    assert.match(session.output(), /Dolphin was ended by SIGKILL\. Its last output:[^]*\[BOOT\]/);
    assert.deepEqual(leftovers(), []);
  });

  for (const [keys, message] of [
    [{ headles: true }, /"headles"\. Did you mean "headless"\?/],
    [{ program: '/nowhere/main.elf' }, /\/nowhere\/main\.elf/],
    [{ game: '/nowhere/game.iso' }, /\/nowhere\/game\.iso does not exist/],
    [{ dolphin: '/nowhere/dolphin-emu' }, /no Dolphin to run at \/nowhere\/dolphin-emu/],
  ] as const) {
    it(`refuses ${JSON.stringify(keys)} and leaves nothing running`, async () => {
      await assert.rejects(session.begin('launch', { ...config, ...keys }), message);
      assert.deepEqual(leftovers(), []);
    });
  }

  const endings = {
    SIGTERM: () => session.adapter.process.kill('SIGTERM'),
    SIGKILL: () => session.adapter.process.kill('SIGKILL'),
    'the end of its input': () => session.adapter.process.stdin.end(),
  };
  for (const [name, end] of Object.entries(endings)) {
    it(`leaves nothing behind on ${name}`, async () => {
      await session.begin('launch', config, breakAt('main'));
      await session.stopped();
      end();
      await session.adapter.exited;
      await until(() => leftovers().length === 0);
    });
  }

  for (const [name, end] of Object.entries({
    SIGTERM: endings.SIGTERM,
    Stop: () => session.close(),
  })) {
    it(`leaves nothing behind on ${name} while Dolphin waits for a client`, async () => {
      // Dolphin listens elsewhere, so the adapter never gets through.
      const elsewhere = join(user, 'elsewhere');
      config.dolphinArgs.push('-C', `Dolphin.General.GDBSocket=${elsewhere}`);
      const refused = assert.rejects(session.begin('launch', config));
      await until(() => existsSync(elsewhere));
      await end();
      await Promise.all([refused, session.adapter.exited]);
      await until(() => leftovers().length === 0);
    });
  }
});
