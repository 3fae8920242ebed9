import assert from 'node:assert/strict';
import { Debugger } from '../../../adapter/engine/session/debugger';
import { MEM1 } from '../../../gdb-proxy/common/ranges';
import { connectTarget } from '../../../gdb-proxy/connect';
import { VECTOR } from '../../../gdb-proxy/ppc/instruction';
import { openBuild } from '../../../symbols/build/open-build';
import { buildDemo, demoSource } from '../../support/game';
import { ROOT } from '../../support/paths';
import type { Session } from '../../support/session';
import { buildProgram, symbolsOf } from '../../support/toolchain';
import { startWiiModel, type WiiModel } from '../../support/wii-model';
import { WiiSessions } from './wii-session';

describe('a Wi-Fi link that drops, on the model', () => {
  let wii: WiiModel;
  let sessions: WiiSessions;

  async function boot({ elf }: { elf: string }) {
    wii = await startWiiModel(elf);
    sessions = new WiiSessions(wii, elf);
  }

  afterEach(async () => {
    try {
      await sessions.close();
    } finally {
      await wii.stop();
    }
  });

  it('reconnects with progress after an outage, and restores breakpoints in modules', async () => {
    await boot(await buildDemo());
    const session = await sessions.attach();
    await session.setBreakpoints(demoSource('forest/forest.cpp'), 'hunt');
    assert.equal((await session.continue()).marker, 'hunt');

    wii.link.down = true;
    wii.link.fail();
    await session.outputMatching(/Reconnecting/);
    await session.event('progressUpdate');
    wii.link.down = false;
    await session.outputMatching(/Reconnected/);
    await session.stopped();
    assert.equal((await session.continue()).marker, 'hunt');
    const { modules } = await session.request('modules', {});
    assert.ok(modules.some(({ name }: { name: string }) => name === 'forest'));
  });

  it('survives a cut at every packet of a session', async function () {
    this.timeout(180_000);
    await boot(await buildProgram('deep.c'));
    const session = await sessions.attach();
    await session.runTo('deep.c', 'loop');

    /** Each request may fail while the link is down, but each is answered. */
    async function script(each: Session, failed: () => boolean) {
      const moves = ['continue', 'next'];
      await each.setBreakpoints('deep.c', 'count');
      for (const command of moves) {
        if (failed()) return;
        await each.request(command, { threadId: each.threadId });
        await each.stoppedEvent();
        await each.locals();
      }
    }

    for (let packet = 1, cut = true; cut; packet++) {
      const { failures } = wii.link;
      const failed = () => wii.link.failures > failures;
      wii.link.failAt(packet);
      await script(session, failed).catch((error: Error) => assert.ok(failed(), error));
      wii.link.failAt(Infinity);
      cut = failed();
      if (cut) await stopAfterReconnecting(session);
      await session.setBreakpoints('deep.c', 'loop');
      assert.equal((await session.continue()).marker, 'loop');
    }
    assert.ok(wii.link.failures > 20);
  });

  it('lets the game run on after a cut at each instruction of the trap hook', async () => {
    const { elf } = await buildProgram('deep.c');
    await boot({ elf });
    const symbols = await symbolsOf(elf);
    const { machine } = wii;
    const pc = () => machine.core.pc >>> 0;
    const frames = () => machine.peek(symbols.get('frames'));
    let count = 0;
    for (let isInHook = true; isInHook; count++) {
      const target = await connectTarget({ address: wii.address });
      await target.halt();
      await target.setBreakpoints(new Set([symbols.get('heal')]));
      await target.resume();

      machine.runsFreely = false;
      const resumed = assert.rejects(target.resume());
      await machine.until(() => !machine.stopped);
      while (pc() !== VECTOR.program) machine.runFor(1);
      // A loop's instructions count once.
      for (const seen = new Set(); seen.size < count; machine.runFor(1)) seen.add(pc());
      const [cutAt, before] = [pc(), frames()];
      isInHook = cutAt < MEM1;
      target.close();
      await Promise.all([resumed, wii.idle()]);
      machine.runsFreely = true;

      assert.deepEqual(wii.hazards.splice(0), [], `cut at ${cutAt.toString(16)}`);
      assert.ok(frames() > before, `hung by a cut at ${cutAt.toString(16)}`);
    }
    assert.ok(count > 100, `the hook had only ${count} instructions`);
  });

  it('fails cleanly on a cut at every packet of an attach and a detach', async function () {
    this.timeout(180_000);
    const { elf } = await buildProgram('deep.c');
    await boot({ elf });
    const build = await openBuild({ program: elf, cwd: ROOT, warn: assert.fail });
    const namesAddress = (error: Error) => assert.ok(error.message.includes(wii.address), error);
    // An adapter for each packet would take too long, so this is the engine alone.
    const attachAndDetach = async () => {
      const debug = new Debugger(build, await connectTarget({ address: wii.address }));
      await debug.attach().finally(() => debug.detach());
    };
    for (let packet = 1, cut = true; cut; packet++) {
      const { failures } = wii.link;
      wii.link.failAt(packet);
      await attachAndDetach().catch(namesAddress);
      await sessions.close();
      assert.equal(wii.machine.stopped, false);
      cut = wii.link.failures > failures;
    }

    wii.link.failAt(12);
    const { session, attached } = sessions.begin();
    await assert.rejects(attached, (error: Error) => (namesAddress(error), true));
    await sessions.close();
    assert.equal((await session.adapter.exited).code, 0);
  });
});

/** Whether the game was running or not, it stops once more: at a breakpoint, or where it is found. */
async function stopAfterReconnecting(session: Session) {
  await session.outputMatching(/Reconnected/);
  const from = session.history.findLastIndex(({ body }) => /Reconnected/.test(body?.output));
  while (!session.history.slice(from).some(({ event }) => event === 'stopped')) {
    await session.stoppedEvent();
  }
  session.drain('stopped');
}
