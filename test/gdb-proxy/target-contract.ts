// What every Target promises, for each stub's own tests to run.
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { EE, PassCounter, type Stage } from './scenes';

export function itKeepsTheTargetContract(stage: () => Stage, passes: number): void {
  it('steps exactly one instruction through every kind of branch, taking no interrupt', async () => {
    const s = stage();
    // The second time the code has been compiled, which is when Dolphin's own step goes wrong.
    for (let time = 0; time < 2; time++) {
      await s.enter('branches');
      const ticks = await s.gpr(28);
      const path = [];
      while ((await s.step()) !== s.at('branches_end'))
        path.push((await s.pc()) - s.at('branches'));
      assert.deepEqual(path, [4, 8, 8, 8, 12, 16, 20, 28, 48, 52, 32, 36, 40, 44]);
      assert.equal(await s.gpr(28), ticks);
      assert.equal((await s.msr()) & 0x8400, EE);
      await s.enter('branches');
      await s.runTo('branches_end');
    }
  });

  it('hits a breakpoint on a branch to itself once for each pass', async () => {
    const s = stage();
    await s.enter('branches');
    await s.breakAt('spin', 'branches_end');
    const counts = [];
    for (;;) {
      await s.target.resume();
      const { pc, ctr } = await s.target.readRegisters();
      if (pc !== s.at('spin')) break;
      counts.push(ctr);
    }
    assert.deepEqual(counts, [3, 2, 1]);
  });

  for (const how of ['stepping', 'going from breakpoint to breakpoint']) {
    it(`leaves MSR as the game means it when ${how} over mfmsr, mtmsr, sc and isync`, async () => {
      const s = stage();
      await s.enter('msr_moves');
      const start = s.at('msr_moves');
      const msr = await s.msr();
      const addresses = Array.from({ length: 8 }, (_, i) => start + i * 4);
      if (how !== 'stepping') await s.breakAt(...addresses);
      const enabled = [];
      for (const next of addresses.slice(1)) {
        await (how === 'stepping' ? s.target.step() : s.target.resume());
        assert.equal(await s.pc(), next);
        assert.equal((await s.msr()) | EE, msr);
        enabled.push((await s.msr()) & EE ? 1 : 0);
      }
      assert.deepEqual(enabled, [1, 1, 0, 1, 1, 1, 1]);
      assert.equal(await s.gpr(3), msr);
    });
  }

  it('steps over an instruction that turns the FPU on, and hits a breakpoint there once', async () => {
    const s = stage();
    for (const move of ['step', 'resume'] as const) {
      await s.enter('fpu');
      await s.runTo('load_float');
      await s.set('msr', (await s.msr()) & ~0x2000);
      await s.breakAt('load_float', 'fpu_done');
      await s.target[move]();
      assert.equal(await s.pc(), s.at('fpu_done'));
      assert.equal((await s.msr()) & (EE | 0x2000), EE | 0x2000);
    }
  });

  it('reports each hit once while two threads run through a breakpoint and pauses race it', async () => {
    const s = stage();
    await s.enter('threads');
    await s.breakAt('store_count');
    const counter = new PassCounter();
    for (let pass = 0; pass < passes; pass++) {
      const running = s.target.resume();
      if (pass % 3 === 2) {
        for (let turn = 0; turn < pass % 40; turn++) await nextTurn();
        assert.deepEqual(await s.target.halt(), await running);
      }
      const { interrupted } = await running;
      const { pc, gpr } = await s.target.readRegisters();
      if (pc === s.at('store_count')) counter.note(gpr[20], gpr[21]);
      else assert.ok(interrupted);
    }
    assert.equal(counter.threads, 2);
  });

  it('pauses a running game, with its timer still going afterwards', async () => {
    const s = stage();
    await s.enter('idle');
    const ticks = await s.gpr(28);
    while ((await s.gpr(28)) - ticks < 3) {
      const running = s.target.resume();
      await assert.rejects(s.target.readRegisters(), /running/);
      await new Promise((resolve) => setTimeout(resolve, 2));
      assert.equal((await s.target.halt()).interrupted, true);
      await running;
    }
  });

  it('reads and writes memory of any length, and keeps wild addresses from the stub', async () => {
    const { target, at } = stage();
    await stage().enter('idle');
    const bytes = Uint8Array.from({ length: 0x2345 }, (_, i) => (i * 7 + (i >> 8)) & 0xff);
    await target.writeMemory(at('buffer') + 3, bytes);
    assert.deepEqual([...((await target.readMemory(at('buffer') + 3, 0x2345)) ?? [])], [...bytes]);
    assert.equal((await target.readMemory(at('buffer'), 0))?.length, 0);
    assert.equal((await target.readMemory(0x817ffffc, 4))?.length, 4);
    for (const address of [0, 0x7e000000, 0x817ffffe, 0xcc000000, 0xfffffffe, -4, NaN]) {
      assert.equal(await target.readMemory(address, 4), undefined);
      await assert.rejects(
        target.writeMemory(address, new Uint8Array(4)),
        /outside the game's RAM/,
      );
    }
  });

  it('shows the code under a breakpoint, and runs a patch made there', async () => {
    const s = stage();
    await s.enter('slide');
    await s.breakAt('sled', 'sled_end');
    await s.target.resume();
    const original = (await s.target.readMemory(s.at('sled') + 1, 3)) ?? assert.fail();
    assert.equal(await s.word(s.at('sled')), 0x38630001);
    await s.target.writeMemory(s.at('sled') + 3, Uint8Array.of(5));
    await s.target.resume();
    assert.equal(await s.gpr(3), 44);
    await s.target.writeMemory(s.at('sled') + 1, original);
  });

  it('gives the game the registers that were written', async () => {
    const s = stage();
    await s.enter('sled');
    await s.set('r3', 1000);
    assert.equal(await s.gpr(3), 1000);
    await s.runTo('sled_end');
    assert.equal(await s.gpr(3), 1040);
    await assert.rejects(s.target.writeRegister('r3', new Uint8Array(8)), /holds 4 bytes/);
    await assert.rejects(s.set('r32', 0), /cannot change/);
    await assert.rejects(s.breakAt(s.at('sled') + 2), /no instruction/);
  });
}
