// The model is only worth having if it is as unforgiving as the stub, so it is probed with raw RSP.
import assert from 'node:assert/strict';
import { parseAddress } from '../../gdb-proxy/rsp/address';
import { Connection } from '../../gdb-proxy/rsp/connection';
import { dial } from '../../gdb-proxy/rsp/dial';
import { buildDemo, buildGame } from '../support/game';
import { runUndebugged } from '../support/game-log';
import { startWiiModel, type WiiModel } from '../support/wii-model';
import { buildScenes, type Scenes } from './scenes';

describe("the Wii model's CPU", () => {
  const programs = {
    'the demo': [buildDemo, 3],
    'threads that share the FPU, at -O2': [
      () => buildGame('os-check/threads.c', { optimize: 2 }),
      1,
    ],
    'every kind of arithmetic, at -O0': [() => buildGame('os-check/arithmetic.c'), 1],
    'the same at -Os': [() => buildGame('os-check/arithmetic.c', { optimize: 's' }), 1],
  } as const;
  for (const [name, [build, lines]] of Object.entries(programs)) {
    it(`runs ${name} to the same result as Dolphin`, async () => {
      const { elf } = await build();
      const wii = await startWiiModel(elf, { running: true });
      const log = await wii.waitForLog(lines);
      // One of them ends in a trap, with no debugger there.
      wii.hazards.length = 0;
      await wii.stop();
      assert.deepEqual(log, await runUndebugged(elf, lines));
    });
  }
});

describe('the model of the Nintendont stub', () => {
  let scenes: Scenes;
  let wii: WiiModel;
  let stub: Connection;
  const at = (name: string, offset = 0) => (scenes.at(name) + offset).toString(16);
  const ask = (packet: string) => stub.request(packet);
  const move = async (packet: string) => (stub.send(packet), (await stub.nextStop()).signal);
  const takeHazards = () => wii.hazards.splice(0).join('\n');

  async function trapAt(name: string, packet = 'c') {
    await ask(`Z0,${at(name)},4`);
    assert.equal(await move(packet), 5);
    await ask(`z0,${at(name)},4`);
  }

  before(async () => {
    scenes = await buildScenes();
    wii = await startWiiModel(scenes.elf, { realTime: true, haltWait: 50_000 });
  });
  beforeEach(async () => {
    const socket = await dial(parseAddress(wii.address), 0, undefined);
    stub = new Connection(socket, { address: wii.address, timeout: 50_000 });
    assert.equal(await ask('QStartNoAckMode'), 'OK');
    stub.setMode('pipelined');
    assert.equal(await move('?'), 2);
  });
  afterEach(async () => {
    await stub.end();
    await wii.idle();
    assert.equal(takeHazards(), '');
  });
  after(() => wii.stop());

  it('drops register writes at a poll stop, and stops there again after a step', async () => {
    assert.equal(await ask('P1f=12345678'), 'OK');
    assert.equal(await move('s'), 5);
    assert.equal(await move('c'), 2);
    await trapAt('idle');
    assert.notEqual(await ask('p1f'), '12345678');
  });

  it('cuts long reads, reads null, and shows trap words', async () => {
    assert.equal((await ask('m80003100,1000')).length, 2047 * 2);
    assert.match(await ask('m0,4'), /^[\da-f]{8}$/);
    assert.equal(await ask('mcc000000,4'), 'E14');
    await ask(`Z0,${at('sled')},4`);
    assert.equal(await ask(`m${at('sled')},4`), '7fe00008');
    const answers = await Promise.all(
      [`z0,${at('sled', 4)},4`, 'Z2,80003100,4', 'p50', 'p8b'].map(ask),
    );
    assert.deepEqual(answers, ['E01', '', '00000000', 'E01']);
  });

  it('answers nothing while running, and repeats a stop for a late 0x03', async () => {
    stub.send('c');
    assert.equal(await ask('g'), '');
    assert.equal(await move('\x03'), 2);
    assert.equal(await move('\x03'), 2);
  });

  it('hides what is in the data cache, and discards it beside a write', async () => {
    await trapAt('idle');
    await trapAt('accesses_end', `c${at('accesses')}`);
    assert.equal(wii.machine.peek(scenes.at('cells')), 0x11);
    assert.equal(await ask(`m${at('cells')},4`), '00000000');
    await ask(`M${at('cells', 12)},1:07`);
    await trapAt('idle');
    assert.equal(wii.machine.peek(scenes.at('cells')), 0);
  });

  it('runs on from the instruction cache past a trap that was not invalidated', async () => {
    await trapAt('idle');
    await trapAt('sled_end', `c${at('slide')}`);
    await ask(`Z0,${at('idle')},4`);
    for (let i = 0; i < 6; i++) await ask(`M${at('buffer')},1:00`);
    await ask(`Z0,${at('sled', 80)},4`);
    assert.match(takeHazards(), /a ninth patch/);
    await move(`c${at('slide')}`);
    assert.equal(await ask('p40'), at('idle'));
  });

  it('takes interrupts in a poll stop, and has the cause of a trap in MSR', async () => {
    await trapAt('idle');
    assert.equal(await ask('p41'), '0002a032');
    stub.send('c');
    assert.equal(await move('\x03'), 2);
    const ticks = () => wii.machine.core.gpr[28];
    const before = ticks();
    await wii.machine.until(() => ticks() > before + 10);
  });

  it('keeps stale floats at a trap stop', async () => {
    await trapAt('idle');
    await trapAt('fpu_done', `c${at('fpu')}`);
    assert.equal(await ask('p21'), '0000000000000000');
  });

  it('has 32 slots, and records a ninth patch', async () => {
    const insert = (i: number) => ask(`Z0,${at('sled', i * 4)},4`);
    for (let i = 0; i < 8; i++) await insert(i);
    assert.equal(takeHazards(), '');
    for (let i = 8; i < 32; i++) assert.equal(await insert(i), 'OK');
    assert.deepEqual([await insert(0), await insert(32)], ['OK', 'E01']);
    await stub.end();
    await wii.idle();
    assert.match(takeHazards(), /a ninth patch/);
    assert.deepEqual([wii.abandoned().length, wii.planted()], [32, []]);
  });

  it("records accesses outside the game's RAM", async () => {
    await ask('M92f00000,1:00');
    assert.match(takeHazards(), /outside the game's RAM/);
    await ask('m92f60000,4');
    assert.match(takeHazards(), /the ARM's own memory/);
  });

  it('records a z0 into reused memory, which it carries out blindly', async () => {
    await trapAt('idle');
    await ask(`Z0,${at('sled')},4`);
    await trapAt('overwrite_end', `c${at('overwrite')}`);
    await ask(`z0,${at('sled')},4`);
    assert.equal(await ask(`m${at('sled')},4`), '38630001');
    await trapAt('idle');
    assert.match(takeHazards(), /z0 into reused memory/);
  });
});
