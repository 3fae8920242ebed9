import assert from 'node:assert/strict';
import { connectTarget } from '../../gdb-proxy/connect';
import type { ConnectOptions } from '../../gdb-proxy/target';
import { type Dolphin, type DolphinOptions, startDolphin } from '../support/dolphin';
import { buildDemo } from '../support/game';
import { GAME_LOG, waitForGameLog } from '../support/game-log';
import { type Link, type LinkOptions, startLink } from '../support/link';
import { buildScenes, EE, Stage } from './scenes';
import { itKeepsTheTargetContract } from './target-contract';
import { serveAsUmbraFork } from './umbra-fork';

describe('a session with Dolphin', () => {
  let dolphin: Dolphin;
  let link: Link;
  let s: Stage;
  let notices: string[];

  async function boot(
    options: DolphinOptions & LinkOptions & Partial<ConnectOptions> & { wii?: boolean } = {},
  ) {
    const scenes = await buildScenes({ wii: options.wii });
    dolphin = await startDolphin(scenes.elf, options);
    link = await startLink(dolphin.address, options);
    notices = [];
    const onNotice = (text: string) => void notices.push(text);
    s = new Stage(await connectTarget({ ...options, address: link.address, onNotice }), scenes);
  }

  afterEach(async () => {
    s.target.close();
    await link.close();
    await dolphin.stop();
  });

  it('attaches in seven round trips, and leaves a breakpoint in two, or by emulation in one', async () => {
    await boot();
    await s.target.halt();
    assert.equal(link.roundTrips, 7);
    assert.deepEqual(notices, []);
    await s.runTo('ready');
    await s.enter('slide');
    // Reading registers also asks for the word at PC; a later read is answered only after that.
    await Promise.all([s.target.readRegisters(), s.target.readMemory(s.at('slide'), 4)]);
    await s.breakAt('sled', 'sled_end');
    assert.equal(await link.countRoundTrips(() => s.target.resume()), 1);
    assert.equal(await link.countRoundTrips(() => s.target.readRegisters()), 1);
    assert.equal(await link.countRoundTrips(() => s.target.resume()), 1);
    assert.equal(await s.gpr(3), 40);
    await s.enter('branches');
    await s.breakAt(s.at('spin') - 4, 'branches_end');
    await s.target.resume();
    await s.target.readRegisters();
    assert.equal(await link.countRoundTrips(() => s.target.resume()), 2);
    assert.equal(await s.pc(), s.at('branches_end'));
  });

  it('runs at once after attaching, without freezing in the boot race, over a ragged link', async () => {
    await boot({ fragment: 5, jitter: 2 });
    await s.target.halt();
    const running = s.target.resume();
    const started = Date.now();
    // Were the start-up pause still to come, it would silence the stub within this time.
    while (Date.now() - started < 300) await s.word(s.at('counters'));
    assert.equal((await s.target.halt()).interrupted, true);
    await running;
    assert.ok((await s.gpr(28)) > 0);
  });

  it("finds a Wii's MEM2, and reads nothing past its end", async () => {
    await boot({ wii: true });
    await s.target.halt();
    await s.target.writeMemory(0x93fffffc, Uint8Array.of(1, 2, 3, 4));
    assert.equal(await s.word(0xd3fffffc), 0x01020304);
    assert.equal(await s.target.readMemory(0x93fffffe, 4), undefined);
  });

  it('finds RAM that Dolphin has been told to enlarge, and no MEM2 on a GameCube', async () => {
    const settings = {
      'Dolphin.Core.RAMOverrideEnable': 'True',
      'Dolphin.Core.MEM1Size': `${0x3000000}`,
    };
    await boot({ settings });
    await s.target.halt();
    assert.equal(await s.word(0x82fffffc), 0);
    for (const address of [0x83000000, 0x90000000])
      assert.equal(await s.target.readMemory(address, 4), undefined);
  });

  for (const core of ['jit', 'interpreter'] as const) {
    it(`says that debug mode is off on the ${core} core, and the game is unharmed`, async () => {
      await boot({ debugMode: false, core });
      assert.equal((await s.target.halt()).pc, s.at('_start'));
      assert.match(notices.join(), /debug mode is off.*DebugModeEnabled=True/);
      await assert.rejects(s.breakAt('main'), /debug mode is off/);
      await assert.rejects(s.target.step(), /debug mode is off/);
      while ((await s.gpr(28)) === 0) {
        void s.target.resume();
        await s.word(s.at('counters'));
        await s.target.halt();
      }
    });
  }

  it('detaches from a breakpoint with nothing planted, and the game runs on', async () => {
    const scenes = await buildScenes();
    dolphin = await startDolphin((await buildDemo()).elf, GAME_LOG);
    link = await startLink(dolphin.address);
    s = new Stage(await connectTarget({ address: link.address }), scenes);
    const { pc = 0 } = await s.target.halt();
    await s.breakAt(pc + 4, pc + 8, pc + 12);
    await s.target.setWatchpoints([{ address: 0x80003000, length: 0x100000, access: 'write' }]);
    await s.target.resume();
    await s.target.detach();
    assert.equal(await s.target.closed, undefined);
    assert.match((await waitForGameLog(dolphin, 1)).join(), /sets out/);
  });

  it('outlasts a Dolphin that is silent for a while, and says so when it quits', async function () {
    if (process.platform === 'win32') this.skip();
    await boot({ timeout: 3000 });
    await s.setUp();
    dolphin.process.kill('SIGSTOP');
    await assert.rejects(async () => {
      for (;;) await s.word(s.at('counters'));
    }, /does not answer. If the game is paused in Dolphin, resume it there/);
    dolphin.process.kill('SIGCONT');
    assert.equal(await s.word(s.at('sled')), 0x38630001);
    assert.equal((await s.msr()) & EE, EE);

    const namesAddress = (error: Error) => error.message.includes(link.address);
    await Promise.all([assert.rejects(s.target.resume(), namesAddress), dolphin.kill()]);
    assert.match((await s.target.closed)?.message ?? '', /Dolphin has quit.*Start the game again/);
  });
});

describe("the Dolphin target in the dialect of umbra's fork", () => {
  let stop: () => Promise<unknown>;
  let s: Stage;

  before(async () => {
    const scenes = await buildScenes();
    const dolphin = await startDolphin(scenes.elf);
    const fork = await serveAsUmbraFork(dolphin.address);
    stop = () => Promise.all([fork.close(), dolphin.stop()]);
    s = await new Stage(await connectTarget({ address: fork.address }), scenes).setUp();
    assert.equal(s.target.description, 'Dolphin (umbra)');
  });
  after(() => stop());

  itKeepsTheTargetContract(() => s, 90);
});
