import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { parseAddress } from '../../../gdb-proxy/rsp/address';
import { serve } from '../../gdb-proxy/mock-stub';
import { freePort } from '../../support/dolphin';
import { buildDemo, demoSource } from '../../support/game';
import type { Session } from '../../support/session';
import { symbolsOf } from '../../support/toolchain';
import { startWiiModel, type WiiModel } from '../../support/wii-model';
import { WiiSessions } from './wii-session';

const MAIN = demoSource('main.cpp');
const WORLD = demoSource('world.cpp');
const FOREST = demoSource('forest/forest.cpp');
const hex = (address: number) => `0x${address.toString(16)}`;

describe("the Wii's profile, on the model", () => {
  let wii: WiiModel;
  let sessions: WiiSessions;
  let at: (name: string) => number;

  before(async () => {
    const { elf } = await buildDemo();
    const symbols = await symbolsOf(elf);
    at = (name) => symbols.get(name) ?? assert.fail(`no symbol ${name}`);
    wii = await startWiiModel(elf);
    sessions = new WiiSessions(wii, elf);
    const session = await sessions.attach();
    await session.runTo(MAIN, 'frame');
    await sessions.close();
  });
  afterEach(() => sessions.close());
  after(() => wii.stop());

  /** On the first instructions of a function that runs every frame, most of them in a row. */
  async function setMany(session: Session, count: number) {
    const start = at('_ZN5World6recordERK5Actor');
    const breakpoints = Array.from({ length: count }, (_, i) => ({
      instructionReference: hex(start + i * 4),
    }));
    const body = await session.request('setInstructionBreakpoints', { breakpoints });
    return body.breakpoints as { id: number; verified: boolean; message?: string }[];
  }

  it("attaches and pauses in the user's code", async () => {
    const before = wii.link.roundTrips;
    const session = await sessions.attach();
    assert.ok(wii.link.roundTrips - before <= 10, `${wii.link.roundTrips - before} round trips`);
    assert.match(session.entry.name, /playRoom/);
    await session.resume();
    assert.match((await session.pause()).name, /playRoom/);
    assert.match((await session.locals()).name, /"(forest|cave)"/);
    assert.equal(session.output(), '');
    await session.close();
    await wii.idle();
    assert.deepEqual([wii.abandoned(), wii.machine.state], [[], 'running']);
    assert.ok(wii.link.packets.findLast((packet) => packet.startsWith('>')) === '> D');
  });

  it('explains a game that does not poll, and completes the attach or the pause when it does', async () => {
    wii.machine.polls = false;
    const { session, attached } = sessions.begin();
    await session.outputMatching(/not calling umbra_gdb_poll/);
    wii.machine.polls = true;
    await attached;
    assert.match((await session.stopped()).name, /playRoom/);

    wii.machine.polls = false;
    await session.resume();
    await session.request('pause', { threadId: session.threadId });
    wii.machine.polls = true;
    assert.equal((await session.stopped()).reason, 'pause');
  });

  it('takes twenty breakpoints at attach, hits each in turn, and never shows a trap word', async () => {
    const { session, attached } = sessions.begin({}, async (each) => {
      assert.ok((await setMany(each, 20)).every(({ verified }) => verified));
    });
    await attached;
    await session.stopped();
    let start = 0;
    const roundTrips = await wii.link.countRoundTrips(async () => {
      start = (await session.continue()).pc;
    });
    assert.ok(roundTrips <= 4, `${roundTrips} round trips`);
    assert.equal(start, at('_ZN5World6recordERK5Actor'));
    const memoryReference = hex(start);
    const { data } = await session.request('readMemory', { memoryReference, count: 80 });
    assert.doesNotMatch(Buffer.from(data, 'base64').toString('hex'), /7fe00008/);
    assert.equal(wii.machine.peek(start), 0x7fe00008);
    const { instructions } = await session.request('disassemble', {
      memoryReference,
      instructionCount: 20,
    });
    assert.doesNotMatch(JSON.stringify(instructions), /7f e0 00 08|trap/);
    for (let i = 1; i < 20; i++) assert.equal((await session.continue()).pc, start + i * 4);
  });

  it('leaves breakpoints over the limit unverified, steps regardless, and binds them later', async () => {
    const session = await sessions.attach();
    const many = await setMany(session, 40);
    assert.match(many.at(-1)?.message ?? '', /room for breakpoints/);
    const [waiting] = await session.setBreakpoints(WORLD, 'next-frame');
    assert.equal(waiting.verified, false);
    assert.equal((await session.next()).reason, 'step');

    await setMany(session, 0);
    await session.event(
      'breakpoint',
      ({ breakpoint }) => breakpoint.id === waiting.id && breakpoint.verified,
    );
    assert.equal((await session.continue()).marker, 'next-frame');
  });

  it('edits breakpoints behind a hidden halt while the game runs', async () => {
    const session = await sessions.attach();
    await session.resume();
    await session.setBreakpoints(MAIN, 'main');
    await session.setBreakpoints(WORLD, 'next-frame');
    const stop = await session.stopped();
    assert.deepEqual([stop.reason, stop.marker], ['breakpoint', 'next-frame']);
  });

  it("refuses breakpoints in the handler's path, and steps over those calls", async () => {
    const session = await sessions.attach();
    for (const each of await session.setFunctionBreakpoints(
      'OSReport',
      'umbra_gdb_poll',
      'OSLoadContext',
    )) {
      assert.equal(each.verified, false);
      assert.match(each.message ?? '', /would hang the game/);
    }
    await session.runTo(MAIN, 'unload');
    const { line } = await session.next();
    assert.match((await session.stepIn()).name, /playRoom/);
    assert.equal((await session.frame(0)).line, line + 1);
  });

  it('arms module hooks only while a breakpoint needs them, and lifts traps before a reuse', async () => {
    const session = await sessions.attach();
    await session.runTo(MAIN, 'unload');
    assert.ok(!wii.planted().includes(at('OSNotifyLink')));
    await session.setBreakpoints(FOREST, 'forest-prolog');
    for (let visit = 0; visit < 2; visit++)
      assert.equal((await session.continue()).marker, 'forest-prolog');
    assert.ok(wii.planted().includes(at('OSNotifyUnlink')));
  });

  it('keeps a module sound whose breakpoints were set before its relocation', async () => {
    const session = await sessions.attach();
    const hasForest = async () =>
      (await session.request('modules')).modules.some(
        ({ name, addressRange }) => name === 'forest' && addressRange,
      );
    do await session.runTo(MAIN, 'unload');
    while (await hasForest());
    await session.setFunctionBreakpoints('__OSBindImports');
    await session.continue();
    await session.setFunctionBreakpoints();

    // One line starts with half of an address, and the next ends in a call to the main program.
    const [bite, rest] = await session.setBreakpoints(FOREST, 'bite', 'rest');
    const call = { instructionReference: rest.instructionReference, offset: -4 };
    await session.request('setInstructionBreakpoints', { breakpoints: [call] });
    const unrelocated = wii.machine.peek(Number(bite.instructionReference));
    assert.equal(unrelocated, 0x3d200000, 'lis r9, 0');

    assert.equal((await session.continue()).marker, 'bite');
    const health = Number(await session.evaluate('prey.mHealth'));
    assert.equal((await session.continue()).marker, 'bite-hurt');
    assert.equal((await session.continue()).marker, 'rest');
    assert.equal(await session.evaluate('gBites'), '1');
    assert.equal(await session.evaluate('prey.mHealth'), `${health - 5}`);
  });

  it("shows null as null, and keeps writes to the game's RAM", async () => {
    const session = await sessions.attach();
    assert.match(
      await session.evaluate('*(int *)0').catch((error: Error) => error.message),
      /unreadable|null/i,
    );
    for (const memoryReference of ['0x0', '0x92f00000']) {
      await assert.rejects(
        session.request('writeMemory', { memoryReference, data: 'AAAAAA==' }),
        /RAM/,
      );
    }
  });

  it('nudges the stub after a resume unless told not to', async () => {
    for (const fastStops of [true, false]) {
      const session = await sessions.attach({ fastStops });
      const from = wii.link.packets.length;
      await session.next();
      await session.next();
      const sent = wii.link.packets.slice(from).filter((packet) => packet.startsWith('>'));
      assert.equal(/> c,> vMustReplyEmpty,> vMustReplyEmpty/.test(sent.join()), fastStops);
      await sessions.close();
    }
  });

  it('waits for a Wii that is still booting', async () => {
    const port = await freePort();
    const { session, attached } = sessions.begin({
      target: `127.0.0.1:${port}`,
      waitForTarget: 50,
    });
    await session.event('progressStart', ({ title }) => title === 'Connecting');
    const relay = await serve(
      (client) => void client.pipe(connect(parseAddress(wii.address))).pipe(client),
      '127.0.0.1',
      port,
    );
    try {
      await attached;
      assert.match((await session.stopped()).name, /playRoom/);
      await session.close();
    } finally {
      await relay.close();
    }
  });

  it('can be cancelled while it waits for a Wii to boot, or for the game to poll', async () => {
    const booting = sessions.begin({ target: `127.0.0.1:${await freePort()}`, waitForTarget: 600 });
    const { progressId } = await booting.session.event(
      'progressStart',
      ({ cancellable }) => cancellable,
    );
    await Promise.all([
      assert.rejects(booting.attached, /cancel/i),
      booting.session.request('cancel', { progressId }),
    ]);

    wii.machine.polls = false;
    const { session, attached } = sessions.begin();
    attached.catch(() => undefined);
    await session.outputMatching(/not calling umbra_gdb_poll/);
    await session.close();
    assert.equal((await session.adapter.exited).code, 0);
    wii.machine.polls = true;
  });

  it('exits to the loader only on an explicit terminate', async () => {
    const session = await sessions.attach();
    await session.resume();
    await session.request('disconnect', { terminateDebuggee: true });
    await wii.idle();
    assert.equal(wii.machine.state, 'exited');
  });
});
