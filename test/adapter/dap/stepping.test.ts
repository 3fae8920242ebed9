import assert from 'node:assert/strict';
import type { Session } from '../../support/session';
import { lineOf } from '../../support/markers';
import { forEachStub, type AttachedSession } from '../../support/stubs';
import { buildObject, buildProgram, symbolsOf } from '../../support/toolchain';

const FILE = 'control/steps.cpp';

const build = async () =>
  buildProgram([FILE, 'control/steps-asm.S'], {
    objects: [await buildObject('control/without-lines.S', { dwarf: false })],
  });

/** From a marked line: each step, and the marked line that it must land on. */
const WALKS = {
  'over a call': ['call', 'next call-factorial'],
  'into a call and back': ['call', 'stepIn twice', 'next twice-end', 'next call-factorial'],
  'out of a call': ['twice', 'stepOut call'],
  'over a recursive call': ['recurse', 'next multiply', 'next factorial-end'],
  'through a switch table': ['call-switch', 'stepIn switch', 'next case', 'next switch-end'],
  'into a virtual call, through its thunk': ['call-virtual', 'stepIn area'],
  'past code without lines': ['call-without-lines', 'stepIn several-calls', 'stepIn twice'],
  'over a line that loops': ['long-line', 'next call-conditional'],
  'through a conditional return in assembly': [
    'call-conditional',
    'stepIn compare',
    'next return-if-zero',
    'next patched',
  ],
};

const word = (value) => Buffer.from(new Uint32Array([value]).buffer).reverse();
const branch = (from, to) => word(0x48000000 | ((to - from) & 0x3fffffc));
const write = (session: Session, address, bytes) =>
  session.request('writeMemory', { memoryReference: `${address}`, data: bytes.toString('base64') });

describe('stepping', () => {
  forEachStub((stub) => {
    let session: AttachedSession;
    let symbols;
    before(async () => {
      const program = await build();
      symbols = await symbolsOf(program.elf);
      session = await stub.attach(program);
    });
    beforeEach(() => session.runTo(FILE, 'poll'));

    for (const [name, [from, ...steps]] of Object.entries(WALKS)) {
      it(`steps ${name}`, async () => {
        await session.runTo(FILE, from);
        for (const [command, marker] of steps.map((step) => step.split(' '))) {
          const stop = await session[command]();
          assert.deepEqual([stop.reason, stop.marker], ['step', marker]);
        }
      });
    }

    it('stays in its own call of a recursive function', async () => {
      await session.runTo(FILE, 'recurse');
      await session.next();
      assert.deepEqual(await session.locals(), { n: '4', rest: '6' });
    });

    it('steps out of one level of a recursion', async () => {
      await session.runTo(FILE, { line: 'recurse', condition: 'n == 3' });
      assert.equal((await session.stepOut()).marker, 'recurse');
      assert.equal(await session.evaluate('n'), '4');
    });

    it('stops at a breakpoint on the way, and steps on from there', async () => {
      await session.runTo(FILE, 'call');
      const [{ id }] = await session.setBreakpoints(FILE, 'twice');
      const stop = await session.next();
      assert.deepEqual(
        [stop.reason, stop.marker, stop.hitBreakpointIds],
        ['breakpoint', 'twice', [id]],
      );
      assert.equal((await session.next()).marker, 'twice-end');
      await session.setBreakpoints(FILE);
    });

    it('is interrupted by a pause', async () => {
      await session.runTo(FILE, 'call-spin');
      await session.inspect('sink = 1', 0, { context: 'repl' });
      await session.request('next', { threadId: session.threadId });
      assert.equal((await session.pause()).reason, 'pause');
      await session.runTo(FILE, 'spin-loop');
      await session.inspect('sink = 0', 0, { context: 'repl' });
    });

    it('tells of a stop after it has answered the commands that the stop cancels', async () => {
      const { threadId } = await session.runTo(FILE, 'call-spin');
      await session.inspect('sink = 1', 0, { context: 'repl' });
      await session.request('next', { threadId });
      const seen = (await session.send('threads', {})).seq;
      const [queued] = await Promise.all([session.send('continue', { threadId }), session.pause()]);
      const stop = session.history.find(({ event, seq }) => event === 'stopped' && seq > seen);
      assert.ok(queued.seq < stop.seq);
      // A game that is in the loop already does not pass the start of its line again.
      const loop = lineOf(FILE, 'spin-loop');
      if (!(await session.stack()).some(({ line }) => line === loop))
        await session.runTo(FILE, 'spin-loop');
      await session.inspect('sink = 0', 0, { context: 'repl' });
    });

    it('takes null for an argument that is left out', async () => {
      await session.runTo(FILE, 'call');
      const depth = (await session.stack()).length;
      await session.stepIn({ targetId: null, granularity: null });
      assert.equal((await session.stack()).length, depth + 1);
    });

    it('steps by instruction, into a call or over it', async () => {
      const { pc } = await session.runTo(FILE, 'call');
      assert.equal((await session.stepInstruction()).pc, pc + 4);
      assert.equal((await session.next({ granularity: 'instruction' })).pc, pc + 8);
      await session.runTo(FILE, 'call-without-lines');
      await session.stepInstruction();
      assert.equal((await session.stepInstruction()).pc, symbols.get('without_lines'));
      assert.equal((await session.next()).marker, 'several-calls');
    });

    it('offers the calls of a line, and enters the chosen one', async () => {
      const { frame } = await session.runTo(FILE, 'several-calls');
      const { targets } = await session.request('stepInTargets', { frameId: frame.id });
      assert.deepEqual(
        targets.map(({ label }) => label),
        ['twice(int)', 'thrice(int)'],
      );
      assert.equal((await session.stepIn({ targetId: targets[1].id })).marker, 'thrice');
    });

    it('follows a hook that was patched into the line', async () => {
      const [site, cave] = [symbols.get('patch_site'), symbols.get('code_cave')];
      await write(session, cave + 4, branch(cave + 4, site + 4));
      await write(session, site, branch(site, cave));
      for (const command of ['next', 'stepIn']) {
        await session.runTo(FILE, 'patched');
        assert.equal((await session[command]()).marker, 'after-patch');
      }
      await write(session, site, word(0x60000000));
    });

    it('jumps to a line of the same function, and to no other', async () => {
      const { frame, line } = await session.runTo(FILE, 'call');
      const { source } = frame;
      await assert.rejects(
        session.request('gotoTargets', { source, line: 26 }),
        /must stay in the function/,
      );
      const { targets } = await session.request('gotoTargets', { source, line: line + 2 });
      await session.request('goto', { threadId: session.threadId, targetId: targets[0].id });
      const stop = await session.stopped();
      assert.deepEqual([stop.reason, stop.marker], ['goto', 'call-switch']);
      assert.equal((await session.stepIn()).marker, 'switch');
    });

    it('takes every step of a held key, while the views refresh without an error', async () => {
      const { frame } = await session.runTo(FILE, 'call');
      const { threadId } = session;
      const requests = [1, 2, 3, 4].flatMap(() => [
        session.request('next', { threadId }),
        session.request('threads'),
        session.request('stackTrace', { threadId }),
        session.request('scopes', { frameId: frame.id }),
      ]);
      await Promise.all(requests);
      for (let i = 0; i < 3; i++) await session.stoppedEvent();
      assert.equal((await session.stopped()).marker, 'call-without-lines');
    });
  });
});
