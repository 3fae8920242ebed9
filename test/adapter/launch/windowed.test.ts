import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { ROOT } from '../../support/paths';
import { type Child, startChild, temporaryFolder } from '../../support/processes';
import { type Session, startAdapter } from '../../support/session';
import { buildProgram } from '../../support/toolchain';
import { CRASHES } from './crashes';
import { processesNaming, until } from './leftovers';

describe("a launch in Dolphin's own window", () => {
  let screen: Child;
  let env: NodeJS.ProcessEnv;
  let session: Session;
  let user: string;
  let dolphinArgs: string[];

  before(async () => {
    screen = startChild('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp']);
    const [display] = await once(screen.process.stdout, 'data');
    env = { ...process.env, DISPLAY: `:${String(display).trim()}`, QT_QPA_PLATFORM: 'xcb' };
  });
  after(() => screen.kill());
  beforeEach(() => {
    session = startAdapter([], env);
    user = temporaryFolder();
    const settings = [
      'Dolphin.Analytics.PermissionAsked=True',
      'Dolphin.Core.GFXBackend=Null',
      'Dolphin.DSP.Backend=No Audio Output',
    ].flatMap((setting) => ['-C', setting]);
    dolphinArgs = ['--user', user, ...settings];
  });
  afterEach(() => session.close());

  for (const title of ['a null write', 'a call into zeroed data']) {
    it(`stops on the line of ${title}, with no dialog in the way`, async () => {
      const { elf: program } = await buildProgram(await CRASHES[title].source());
      await session.begin('launch', { program, cwd: ROOT, dolphinArgs });
      assert.equal((await session.stopped()).marker, 'guilty');
    });
  }

  it('stops, steps, pauses and restarts, and closes the window on stop', async () => {
    const { elf: program } = await buildProgram('basic.c');
    const config = { program, cwd: ROOT, dolphinArgs };

    await session.begin('launch', config, () => session.setBreakpoints('basic.c', 'add'));
    assert.equal((await session.stopped()).marker, 'add');
    const commands = processesNaming(user).map((pid) => readFileSync(`/proc/${pid}/comm`, 'utf8'));
    assert.deepEqual(commands, ['dolphin-emu\n']);
    assert.equal((await session.locals()).a, '9');
    assert.equal((await session.stepOut()).name, 'length_squared');

    await session.request('restart', { arguments: config });
    assert.equal((await session.stopped()).marker, 'add');
    await session.setBreakpoints('basic.c');
    await session.resume();
    assert.equal((await session.pause()).reason, 'pause');

    await session.request('disconnect');
    await until(() => processesNaming(user).length === 0);
  });
});
