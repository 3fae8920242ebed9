import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { thisHost } from '../../../adapter/launch/host';
import { launchDolphin, type LaunchedDolphin } from '../../../adapter/launch/launch-dolphin';
import { connectTarget } from '../../../gdb-proxy/connect';
import { dolphinPath } from '../../support/dolphin';
import { temporaryFolder } from '../../support/processes';
import { buildProgram } from '../../support/toolchain';
import { processesNaming, until } from './leftovers';
import { writeDisc, writeDol } from './media';

describe('launchDolphin', () => {
  let elf: string;
  let folder: string;
  let launched: LaunchedDolphin | undefined;
  before(async () => void ({ elf } = await buildProgram('basic.c')));
  beforeEach(() => void (folder = temporaryFolder()));
  afterEach(() => launched?.stop());

  async function launch(config = {}, options: Parameters<typeof launchDolphin>[1] = {}) {
    const defaults = { game: elf, cwd: folder, headless: true, dolphinArgs: ['--user', folder] };
    return (launched = await launchDolphin({ ...defaults, ...config }, options));
  }

  /** Connects, and gives the PC that the game waits at and the id in low memory. */
  async function look(dolphin: LaunchedDolphin) {
    const target = await dolphin.connect(connectTarget);
    await target.halt();
    const { pc } = await target.readRegisters();
    const id = Buffer.from((await target.readMemory(0x80000000, 6)) ?? []).toString();
    target.close();
    return { pc, id };
  }

  function writeSettings(text: string): string {
    fs.mkdirSync(join(folder, 'Config'));
    fs.writeFileSync(join(folder, 'Config/Dolphin.ini'), text);
    return join(folder, 'Config/Dolphin.ini');
  }

  it("boots a disc on a private socket, and leaves the user's settings and nothing else", async () => {
    const settings = writeSettings(
      '[General]\nGDBPort = -1\n[Interface]\nDebugModeEnabled = False\n',
    );
    const game = join(folder, '$(touch x); "a=b" ゼルダ.iso');
    await writeDisc(elf, 'GTSE01', game);
    const dolphin = await launch({ game });
    assert.equal(fs.statSync(dirname(dolphin.address)).mode & 0o777, 0o700);
    assert.deepEqual(await look(dolphin), { pc: 0x80003100, id: 'GTSE01' });

    await dolphin.stop();
    assert.equal((await dolphin.exited).failure, undefined);
    assert.deepEqual(processesNaming(folder), []);
    assert.ok(!fs.existsSync(dirname(dolphin.address)));
    const after = fs.readFileSync(settings, 'utf8');
    assert.match(after, /GDBPort = -1[^]*DebugModeEnabled = False/);
    assert.doesNotMatch(after, /GDBSocket|Null|No Audio|Panic|ConfirmStop|PauseOn/);
  });

  it("boots a DOL on a free port where there are no sockets, over the user's own socket", async () => {
    writeSettings(`[General]\nGDBSocket = ${folder}/theirs\n`);
    const game = join(folder, 'main.dol');
    await writeDol(elf, game);
    const host = { ...thisHost(), platform: 'win32' as const };
    const dolphin = await launch({ game, dolphin: dolphinPath() }, { host });
    assert.match(dolphin.address, /^127\.0\.0\.1:\d+$/);
    assert.equal((await look(dolphin)).pc, 0x80003100);
  });

  it('copes with no display, and a temporary folder too long for a socket', async () => {
    const { TMPDIR } = process.env;
    fs.mkdirSync((process.env.TMPDIR = join(folder, 'long'.repeat(30))));
    const notices: string[] = [];
    const options = { host: { ...thisHost(), env: {} }, onNotice: notices.push.bind(notices) };
    const dolphin = await launch({ headless: false }, options).finally(() => {
      if (TMPDIR) process.env.TMPDIR = TMPDIR;
      else delete process.env.TMPDIR;
    });
    assert.equal((await look(dolphin)).pc, 0x80003100);
    assert.deepEqual(notices, ['There is no display, so Dolphin has no window.']);
  });

  it("gives Dolphin's own words for a game that does not boot", async () => {
    const game = join(folder, 'junk.iso');
    fs.writeFileSync(game, 'junk');
    await assert.rejects(look(await launch({ game })), {
      name: 'UserError',
      message: /Could not boot .*junk\.iso\. Dolphin quit with exit code 1[^]*invalid GCM\/ISO/,
    });
  });

  it('names a game that is missing, and a Dolphin that cannot run', async () => {
    await assert.rejects(launch({ game: join(folder, 'no.iso') }), /no\.iso does not exist/);
    const dolphin = join(folder, 'broken');
    fs.writeFileSync(dolphin, '#!/no/such/interpreter\n', { mode: 0o755 });
    await assert.rejects(look(await launch({ dolphin })), /broken could not be run/);
  });

  it('says what to change where `cwd` is a file, or Dolphin a Windows script', async () => {
    await assert.rejects(launch({ cwd: elf }), /is not a folder\. Correct "cwd"/);
    const dolphin = join(folder, 'Dolphin.bat');
    fs.writeFileSync(dolphin, '', { mode: 0o755 });
    const host = { ...thisHost(), platform: 'win32' as const };
    await assert.rejects(launch({ dolphin }, { host }), /Set "dolphin" to Dolphin\.exe/);
  });

  it('ends a Dolphin that waits for its client behind a wrapper script, when cancelled', async () => {
    const wrapper = join(folder, 'nogui.sh');
    fs.writeFileSync(wrapper, `#!/bin/sh\n${dolphinPath()} "$@"\nexit\n`, { mode: 0o755 });
    const cancel = new AbortController();
    const dolphin = await launch({ dolphin: wrapper }, { signal: cancel.signal });
    await until(() => fs.existsSync(dolphin.address));
    assert.equal(processesNaming(folder).length, 2);

    cancel.abort();
    await assert.rejects(dolphin.connect(connectTarget), { name: 'AbortError' });
    await until(() => processesNaming(folder).length === 0);
    assert.ok(!fs.existsSync(dirname(dolphin.address)));
  });
});
