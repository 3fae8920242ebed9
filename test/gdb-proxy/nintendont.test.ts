import assert from 'node:assert/strict';
import { connectTarget } from '../../gdb-proxy/connect';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { ConnectOptions } from '../../gdb-proxy/target';
import { startWiiModel, type WiiModel } from '../support/wii-model';
import { buildScenes, EE, type Scenes, Stage } from './scenes';
import { itKeepsTheTargetContract } from './target-contract';

describe('the Nintendont target on the model', () => {
  let scenes: Scenes;
  let wii: WiiModel;
  let s: Stage;
  let notices: string[];

  async function connect(options: Partial<ConnectOptions> = {}) {
    notices = [];
    const onNotice = (text: string) => void notices.push(text);
    s = new Stage(await connectTarget({ address: wii.address, onNotice, ...options }), scenes);
  }

  async function reattach(options: Partial<ConnectOptions> = {}) {
    await s.enter('idle');
    await s.target.detach();
    await connect(options);
    return s.target.halt();
  }

  const sled = (count: number) =>
    Array.from({ length: count }, (_, i) => s.at('sled') + 40 + i * 4);

  before(async () => {
    scenes = await buildScenes();
    wii = await startWiiModel(scenes.elf, { link: { fragment: 300 } });
    await connect();
    await s.setUp();
  });
  afterEach(() => assert.deepEqual(wii.hazards.splice(0), []));
  after(async () => {
    s?.target.close();
    await wii.stop();
  });

  itKeepsTheTargetContract(() => s, 60);

  it("attaches at a trap stop in the game's own code", async () => {
    await s.enter('idle');
    await s.set('r15', 0x1234);
    const stop = await reattach();
    assert.deepEqual([stop.interrupted, stop.pc], [true, s.at('after_poll')]);
    assert.equal(wii.machine.state, 'trap');
    assert.equal(await s.gpr(15), 0x1234, 'written before detaching');
    assert.deepEqual(notices, []);
  });

  it('explains S02, and halts when the game polls again', async () => {
    await s.enter('idle');
    await s.target.detach();
    wii.machine.polls = false;
    let onNotice = (_: string) => {};
    const noticed = new Promise<string>((resolve) => (onNotice = resolve));
    await connect({ onNotice });
    const halting = s.target.halt();
    assert.match(await noticed, /not calling umbra_gdb_poll/);
    wii.machine.polls = true;
    assert.equal((await halting).pc, s.at('after_poll'));
  });

  it('plants and lifts thirty breakpoints at once, without the game advancing', async () => {
    await s.enter('slide');
    await s.step();
    const ticks = await s.gpr(28);
    const scratch = wii.machine.peek(0x80000be0);
    await s.breakAt(...sled(30));
    assert.equal(await s.step(), s.at('sled') + 4);
    assert.deepEqual([await s.gpr(3), await s.gpr(28)], [1, ticks]);
    assert.deepEqual(wii.planted().sort(), sled(30));
    assert.equal(wii.machine.peek(0x80000be0), scratch);
    await assert.rejects(s.breakAt(...sled(31)), /at most 30/);
    await s.target.resume();
    assert.equal(await s.pc(), sled(1)[0]);
    await s.runTo('sled_end');
    assert.deepEqual([await s.gpr(3), (await s.msr()) & EE], [40, EE]);
  });

  it('pauses and detaches with every slot taken, leaving the stub nothing to remove', async () => {
    await s.enter('idle');
    await s.breakAt(...sled(30));
    void s.target.resume();
    await s.target.halt();
    await s.target.writeMemory(s.at('buffer'), new Uint8Array(600));
    void s.target.resume();
    await s.target.detach();
    await wii.idle();
    assert.deepEqual([wii.abandoned(), wii.machine.state], [[], 'running']);
    const vectors = [0x80000700, 0x80000d00].map((address) => wii.machine.peek(address));
    assert.deepEqual(vectors, [0x7c9043a6, 0x7c9043a6]);
    await connect();
    await s.target.halt();
  });

  it('keeps what the game wrote over a breakpoint', async () => {
    await s.enter('overwrite');
    await s.breakAt('sled', 'overwrite_end');
    await s.target.resume();
    assert.equal(await s.word(s.at('sled')), 0x38600000);
    await s.runTo('idle');
    assert.equal(wii.machine.peek(s.at('sled')), 0x38600000);
    await s.target.writeMemory(s.at('sled'), Buffer.from('38630001', 'hex'));
  });

  for (const [where, newestModule, neighbour, expected] of [
    ['in the newest module', 0x80003000, 0x38630001, 0x38631a14],
    ['in the main program', 0x80800000, 0x38630001, 0x7fe01a14],
    ['among other code', 0x80003000, 0x60000000, 0x7fe01a14],
  ] as const) {
    it(`makes ${expected.toString(16)} of a trap that looks relocated ${where}`, async () => {
      const [site] = sled(1);
      const beside = (site ^ 4) >>> 0;
      const write = (address: number, word: number) =>
        s.target.writeMemory(address, wordsToBytes(word));
      await s.enter('overwrite_with_r4');
      await s.breakAt(site, 'overwrite_end');
      await Promise.all([s.set('r3', site), s.set('r4', 0x7fe01a14)]);
      await s.step();
      await Promise.all([write(0x800030cc, newestModule), write(beside, neighbour)]);
      await s.target.resume();
      assert.equal(await s.word(site), expected);
      await s.runTo('idle');
      assert.equal(wii.machine.peek(site), expected);
      await write(0x800030cc, 0);
      for (const address of [site, beside]) await write(address, 0x38630001);
    });
  }

  it("stops on a trap of the game's own", async () => {
    await s.enter('trap_word');
    await s.set('pc', s.at('trap_word') - 8);
    await s.target.resume();
    assert.equal(await s.pc(), s.at('trap_word'));
  });

  it("refuses what would not reach the game, or would reach the console's kernel", async () => {
    await assert.rejects(s.target.writeRegister('f1', new Uint8Array(8)), /saved copy/);
    await assert.rejects(s.set('msr', (await s.msr()) & ~EE), /interrupts/);
    await assert.rejects(s.target.writeMemory(0x92f00000, new Uint8Array(4)), /outside/);
    for (const address of [0x91000000, 0x92f60000, 0xd2f60000, 0x93800000]) {
      assert.equal(await s.target.readMemory(address, 4), undefined);
    }
    for (const address of [0x90000000, 0xd3003600])
      assert.ok(await s.target.readMemory(address, 4));
    await assert.rejects(s.breakAt(0x300), /no instruction/);
    const watch = { address: s.at('cells'), length: 4, access: 'write' } as const;
    await assert.rejects(s.target.setWatchpoints([watch]), /no data breakpoints/);
  });

  it('sees through the data cache only when the game is made to flush it', async () => {
    await reattach({ flushDataCache: false });
    assert.equal(notices.filter((text) => /flushDataCache.*Float registers/.test(text)).length, 1);
    await s.enter('accesses');
    await s.runTo('accesses_end');
    assert.equal(await s.word(s.at('cells')), 0, 'the model hides the store');

    await reattach();
    assert.doesNotMatch(notices.join(), /flushDataCache/);
    await s.enter('slide');
    await s.breakAt(...sled(30));
    await s.target.resume();
    const before = await s.target.readRegisters();
    await s.target.writeMemory(s.at('cells') + 12, Uint8Array.of(7));
    assert.equal(await s.word(s.at('cells')), 0x11);
    await s.step();
    const after = await s.target.readRegisters();
    const gpr = before.gpr.with(3, before.gpr[3] + 1);
    assert.deepEqual(after, { ...before, gpr, pc: before.pc + 4 });
    assert.equal(wii.machine.peek(s.at('cells')), 0x11, "the write's neighbours survive");
    assert.equal(wii.machine.peek(s.at('cells') + 12), 0x07000000);
    await reattach();
  });

  it('leaves the game sound when the link is cut in a write, a step, a bounce or a detach', async function () {
    this.timeout(180_000);
    for (let packet = 1, cut = true; cut; packet += 2) {
      await reattach();
      const failures = wii.link.failures;
      const registers = async () => (await s.target.readRegisters()).gpr.slice(13, 28);
      const before = await registers();
      wii.link.failAt(packet);
      const session = async () => {
        await s.target.writeMemory(s.at('cells'), Uint8Array.of(1));
        await s.step();
        await s.breakAt(...sled(9), 'after_poll');
        await s.target.resume();
        await s.target.detach();
      };
      await session().catch((error: Error) => assert.equal(error.name, 'LinkLostError'));
      cut = wii.link.failures > failures;
      wii.link.failAt(Infinity);
      await connect();
      assert.equal((await s.target.halt()).pc, s.at('after_poll'));
      assert.deepEqual(await registers(), before);
      assert.equal((await s.msr()) & EE, EE);
      assert.deepEqual(wii.planted(), [s.at('after_poll')]);
    }
  });

  it('goes without its code in a game whose vectors it does not know, and says so', async () => {
    const vectorStart = (word: number) => s.target.writeMemory(0x80000d00, wordsToBytes(word));
    await reattach({ flushDataCache: false });
    await vectorStart(0x7c9043a7);
    await reattach();
    assert.match(
      notices.join(),
      /vectors or stub are of a kind that "flushDataCache" does not know/,
    );
    assert.equal(s.target.abilities.staleFloats, true);
    await vectorStart(0x7c9043a6);
    await reattach();
    assert.equal(s.target.abilities.staleFloats, false);
  });

  it('notices a dead link while the game runs', async () => {
    await reattach({ timeout: 3000 });
    const running = s.target.resume();
    wii.link.fail('black-hole');
    await assert.rejects(running, /does not answer. Check that the Wii is on/);
    assert.equal((await s.target.closed)?.name, 'LinkLostError');
    await connect();
    await s.target.halt();
  });

  it('exits to the loader on terminate, even from a running game', async () => {
    void s.target.resume();
    await s.target.terminate();
    await wii.idle();
    assert.equal(wii.machine.state, 'exited');
    assert.equal(await s.target.closed, undefined);
  });
});
