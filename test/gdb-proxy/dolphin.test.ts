import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { connectTarget } from '../../gdb-proxy/connect';
import type { Watchpoint } from '../../gdb-proxy/target';
import { type Dolphin, startDolphin } from '../support/dolphin';
import { buildScenes, EE, PassCounter, Stage } from './scenes';
import { itKeepsTheTargetContract } from './target-contract';

for (const core of ['jit', 'cached', 'interpreter'] as const) {
  describe(`the Dolphin target on the ${core} core`, () => {
    let dolphin: Dolphin;
    let s: Stage;

    before(async () => {
      const scenes = await buildScenes();
      const transport = core === 'jit' ? 'tcp' : 'unix';
      dolphin = await startDolphin(scenes.elf, { core, transport, mmu: true });
      s = await new Stage(
        await connectTarget({
          address: dolphin.address,
        }),
        scenes,
      ).setUp();
    });
    after(async () => {
      s?.target.close();
      await dolphin.stop();
    });

    itKeepsTheTargetContract(() => s, core === 'jit' ? 900 : 300);

    it('ends a step in the vector on a fault, with interrupts intact and memory readable', async () => {
      await s.enter('faults');
      await s.runTo('bad_load');
      assert.equal(await s.step(), 0x300);
      const special = (name: 'srr0' | 'srr1' | 'dar') => s.target.readSpecialRegister(name);
      assert.equal(await special('srr0'), s.at('bad_load'));
      assert.equal(await special('dar'), 0x10);
      assert.equal(((await special('srr1')) ?? 0) & EE, EE);
      assert.equal(await s.word(s.at('trap_word')), 0x7fe00008);
      assert.equal(await s.step(), 0x304);
      await s.runTo('faults_end');
    });

    it('hits breakpoints in compiled code: in a vector set from outside, and the reverse', async () => {
      await s.enter('slide');
      await s.runTo('sled_end');
      await s.enter('idle');
      await s.breakAt(0x908);
      assert.equal((await s.target.resume()).pc, 0x908);
      await s.breakAt('after_poll', s.at('sled') + 80);
      await s.target.resume();
      await s.set('pc', s.at('slide'));
      assert.equal((await s.target.resume()).pc, s.at('sled') + 80);
    });

    it('steps an rfi that turns interrupts on without taking one', async () => {
      await s.enter('return_from_interrupt');
      await s.runTo('rfi_word');
      const ticks = await s.gpr(28);
      assert.equal(await s.step(), s.at('idle'));
      assert.equal(await s.msr(), await s.gpr(3));
      assert.equal(await s.gpr(28), ticks);
    });

    it('hits breakpoints in a row, and on a branch to itself, with interrupts off', async () => {
      await s.enter('branches');
      const msr = await s.msr();
      await s.set('msr', msr & ~EE);
      await s.breakAt('branches', s.at('branches') + 4, 'spin', 'branches_end');
      const path = [];
      while ((await s.target.resume()).pc !== s.at('branches_end'))
        path.push((await s.pc()) - s.at('branches'));
      assert.deepEqual(path, [4, 8, 8, 8]);
      await s.set('msr', msr);
    });

    it('withholds the registers that Dolphin gets wrong', async () => {
      assert.equal(await s.target.readSpecialRegister('xer'), undefined);
      await assert.rejects(s.set('xer', 0), /cannot change/);
      const bytes = Buffer.from('400921fb54442d18', 'hex');
      await s.target.writeRegister('f31', bytes);
      await s.enter('sled');
      await s.step();
      assert.deepEqual((await s.target.readFloatRegisters())[31], bytes);
    });

    it('reads memory and takes breakpoints while the game runs in and out of its handler', async () => {
      await s.enter('threads');
      const running = s.target.resume();
      const first = await s.word(s.at('counters'));
      for (let i = 0; i < 30; i++) await s.word(s.at('counters'));
      assert.ok((await s.word(s.at('counters'))) > first);
      await s.breakAt('store_count');
      assert.equal((await running).pc, s.at('store_count'));
    });

    it('never reports a breakpoint that was removed as it was hit', async () => {
      for (let turns = 0; turns < 12; turns++) {
        await s.enter('slide');
        await s.breakAt('sled');
        await s.target.readRegisters();
        let removed = false;
        const stopping = s.target.resume().then((stop) => ({ ...stop, removed }));
        for (let turn = 0; turn < turns; turn++) await nextTurn();
        removed = true;
        await s.breakAt('sled_end');
        const stop = await stopping;
        assert.equal(stop.pc, s.at(stop.removed ? 'sled_end' : 'sled'));
      }
    });

    if (core === 'interpreter') {
      it('refuses watchpoints, saying which core to choose', async () => {
        const watch = { address: s.at('cells'), length: 4, access: 'read' } as const;
        await assert.rejects(s.target.setWatchpoints([watch]), /Choose the JIT/);
      });
      return;
    }

    /** The labels of the instructions that are reported, with what they touched. */
    async function watchAccesses(...watches: [number, number, Watchpoint['access']][]) {
      await s.enter('accesses');
      await s.target.writeMemory(s.at('cells'), new Uint8Array(16));
      await s.breakAt('accesses_end');
      await s.target.setWatchpoints(
        watches.map(([offset, length, access]) => ({
          address: s.at('cells') + offset,
          length,
          access,
        })),
      );
      const labels = ['store_0', 'load_0', 'store_5', 'store_8', 'load_8'];
      const seen = [];
      do {
        const { access, pc } = await s.target.resume();
        if (!access) continue;
        assert.equal(pc, access.pc + 4);
        const label = labels.find((name) => s.at(name) === access.pc);
        seen.push(`${label} ${access.address - s.at('cells')},${access.length}`);
      } while ((await s.pc()) !== s.at('accesses_end'));
      const { gpr } = await s.target.readRegisters();
      assert.deepEqual([gpr[3], gpr[6], gpr[7]], [s.at('cells') + 8, 0x11, 0x110000]);
      return seen;
    }

    it('reports accesses in a row, each completed', async () => {
      assert.deepEqual(await watchAccesses([0, 12, 'readWrite']), [
        'store_0 0,4',
        'load_0 0,4',
        'store_5 5,1',
        'store_8 8,2',
        'load_8 8,4',
      ]);
    });

    it('keeps overlapping watchpoints apart, and survives their removal', async () => {
      const seen = await watchAccesses(
        [0, 4, 'read'],
        [2, 3, 'read'],
        [9, 1, 'write'],
        [0, 1, 'read'],
      );
      assert.deepEqual(seen, ['load_0 0,4', 'store_8 8,2']);
      assert.deepEqual(await watchAccesses([2, 4, 'write']), ['store_0 0,4', 'store_5 5,1']);
    });

    it('reports each watched store once under two threads and pauses', async () => {
      await s.enter('threads');
      await s.target.setWatchpoints([{ address: s.at('counters'), length: 8, access: 'write' }]);
      const counter = new PassCounter();
      for (let pass = 0; pass < 300; pass++) {
        const running = s.target.resume();
        for (let turn = 0; turn < pass % 40; turn++) await nextTurn();
        if (pass % 3 === 2) await s.target.halt();
        const { access, interrupted } = await running;
        if (access) counter.note(access.address, await s.word(access.address));
        else assert.ok(interrupted);
      }
      assert.equal(counter.threads, 2);
    });
  });
}
