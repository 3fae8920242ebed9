import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { lineOf } from '../../support/markers';
import { programPath, ROOT } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { startAdapter, type Session } from '../../support/session';
import { forEachStub, onDolphin } from '../../support/stubs';
import { buildProgram, symbolsOf } from '../../support/toolchain';

const FILE = 'basic.c';

describe('a session', () => {
  forEachStub((stub) => {
    it('attaches, runs, pauses and detaches, leaving no breakpoint', async () => {
      const session = await stub.attach(await buildProgram(FILE), {
        config: { stopOnEntry: false },
        configure: (early) => early.setBreakpoints(FILE, 'main'),
      });
      assert.equal((await session.stopped()).marker, 'main');
      await session.runTo(FILE, 'poll');
      await session.resume();
      await assert.rejects(session.request('next', { threadId: 1 }), /running/);
      assert.equal((await session.pause()).reason, 'pause');
      assert.equal((await session.stack()).at(-1)?.name, 'main');
      await Promise.all([session.resume(), session.request('pause', { threadId: 1 })]);
      assert.equal((await session.stopped()).reason, 'pause');
      assert.doesNotMatch(session.output(), /another build/);
      await session.setBreakpoints(FILE, 'main', 'scale');
      await session.resume();
    });

    const ENDINGS = {
      SIGTERM: (session: Session) => session.adapter.process.kill('SIGTERM'),
      'the end of its input': (session: Session) => session.adapter.process.stdin.end(),
    };
    for (const [name, end] of Object.entries(ENDINGS)) {
      it(`detaches cleanly on ${name}`, async () => {
        const session = await stub.attach(await buildProgram(FILE));
        await session.setBreakpoints(FILE, 'add', 'tick');
        await session.continue();
        end(session);
        assert.equal((await session.adapter.exited).code, 0);
      });
    }

    it('warns once that the game is another build', async () => {
      const [booted, other] = [await buildProgram(FILE), await buildProgram(FILE, { optimize: 2 })];
      const session = await stub.attach({ elf: other.elf, boot: booted.elf });
      assert.equal(session.output('stderr').match(/another build/g)?.length, 1);
    });
  });

  onDolphin((stub) => {
    it('serves an editor that does not wait for the attach', async () => {
      const { elf } = await buildProgram(FILE);
      const game = await stub.boot(elf);
      const session = startAdapter();
      try {
        const [, , [breakpoint], threads] = await Promise.all([
          session.request('initialize', { adapterID: 'antumbra' }),
          session.request('attach', { program: elf, target: game.address, cwd: ROOT }),
          session.setBreakpoints(FILE, 'add'),
          session.threads(),
          session.request('configurationDone'),
        ]);
        assert.equal(threads.length, 1);
        assert.deepEqual((await session.stopped()).hitBreakpointIds, [breakpoint.id]);
      } finally {
        await session.close();
        await game.end();
      }
    });

    it('counts from 0, uses URIs and leaves out what the editor says it cannot take', async () => {
      const { elf } = await buildProgram(FILE);
      const game = await stub.boot(elf);
      const session = startAdapter();
      try {
        await session.request('initialize', {
          adapterID: 'antumbra',
          linesStartAt1: false,
          columnsStartAt1: false,
          pathFormat: 'uri',
          supportsVariableType: false,
        });
        await session.request('attach', { program: elf, target: game.address, cwd: ROOT });
        const [path, line] = [pathToFileURL(programPath(FILE)).href, lineOf(FILE, 'add') - 1];
        const set = await session.request('setBreakpoints', {
          source: { path },
          breakpoints: [{ line }],
        });
        assert.deepEqual([set.breakpoints[0].source.path, set.breakpoints[0].line], [path, line]);
        await session.request('configurationDone');
        await session.stoppedEvent();
        const frame = await session.frame(0);
        assert.deepEqual([frame.source?.path, frame.line, frame.column], [path, line, 0]);
        assert.equal((await session.inspect('a = 1', frame, { context: 'repl' })).type, undefined);
        await session.threads();
        assert.deepEqual([...session.drain('invalidated'), ...session.drain('progressStart')], []);
      } finally {
        await session.close();
        await game.end();
      }
    });

    it('runs without debugging', async () => {
      const session = await stub.attach(await buildProgram(FILE), {
        config: { noDebug: true, stopOnEntry: false },
        configure: (early) => early.setBreakpoints(FILE, 'main'),
      });
      const [breakpoint] = await session.setBreakpoints(FILE, 'main');
      assert.match(breakpoint.message!, /without debugging/);
      assert.equal((await session.pause()).reason, 'pause');
    });

    it('takes patched words for the same build', async () => {
      const program = await buildProgram(FILE);
      const bytes = readFileSync(program.elf);
      const prologue = Buffer.from('9421ff', 'hex');
      let patches = 0;
      for (
        let at = bytes.indexOf(prologue);
        at >= 0;
        at = bytes.indexOf(prologue, at + 4), patches++
      ) {
        bytes.writeUInt32BE(0x60000000, at);
      }
      assert.ok(patches >= 3);
      const boot = join(temporaryFolder(), 'patched.elf');
      writeFileSync(boot, bytes);
      assert.doesNotMatch((await stub.attach({ ...program, boot })).output(), /another build/);
    });

    it('gives names, function breakpoints and instruction steps without debug info', async () => {
      const program = await buildProgram(FILE, { dwarf: false });
      const session = await stub.attach(program);
      assert.equal(session.output().match(/-sym on/g)?.length, 1);
      await session.setFunctionBreakpoints('add');
      const { pc } = await session.continue();
      assert.equal(pc, (await symbolsOf(program.elf)).get('add'));
      assert.deepEqual(
        (await session.stack()).map(({ name }) => name.split('+')[0]),
        ['add', 'length_squared', 'main'],
      );
      assert.equal((await session.next()).pc, pc + 4);
      assert.match((await session.stepOut()).name, /^length_squared/);
    });

    it('says why breakpoints and steps cannot work without debug mode', async () => {
      const session = await stub.attach(await buildProgram(FILE), {
        dolphin: { debugMode: false },
      });
      const [breakpoint] = await session.setBreakpoints(FILE, 'add');
      assert.equal(breakpoint.verified, false);
      assert.match(breakpoint.message!, /debug mode is off/);
      assert.match((await session.next()).text!, /debug mode is off/);
      await session.resume();
      assert.equal((await session.pause()).reason, 'pause');
    });

    it('logs packets when verbose, and tells its status', async () => {
      const session = await stub.attach(await buildProgram(FILE), { config: { verbose: true } });
      assert.match(session.output(), /qSupported/);
      const status = await session.request('antumbra/status');
      assert.deepEqual([status.target, status.address], ['Dolphin', session.game.address]);
      await assert.rejects(session.request('restartFrame'), /no "restartFrame" request/);
    });

    for (const state of ['halted', 'running']) {
      it(`ends with one message when Dolphin quits while ${state}`, async () => {
        const session = await stub.attach(await buildProgram(FILE), {
          dolphin: { transport: 'tcp' },
        });
        if (state === 'running') await session.resume();
        await session.game.dolphin.stop();
        await session.event('terminated');
        const messages = session.output('important').trimEnd().split('\n');
        assert.equal(messages.length, 1);
        assert.ok(messages[0].includes(session.game.address), messages[0]);
      });
    }
  });

  describe('given bad input', () => {
    let session: Session;
    let program;
    const servers = [];
    before(async () => {
      program = (await buildProgram(FILE)).elf;
      session = startAdapter();
      await session.request('initialize', { adapterID: 'antumbra' });
    });
    after(async () => {
      await session.close();
      for (const server of servers) server.close();
    });

    async function silentServer() {
      const server = createServer((socket) => socket.resume().on('error', () => undefined));
      servers.push(server);
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return { server, target: `127.0.0.1:${(server.address() as { port: number }).port}` };
    }

    const failure = (config) =>
      session.request('attach', config).then(
        () => assert.fail('it attached'),
        (error) => error.message,
      );

    it('names a program that is missing, cut short or not PowerPC, without connecting', async () => {
      const { server, target } = await silentServer();
      let connections = 0;
      server.on('connection', () => connections++);
      const truncated = join(temporaryFolder(), 'cut.elf');
      writeFileSync(truncated, readFileSync(program).subarray(0, 300));
      const CASES = [
        [`${truncated}.absent`, /not exist|not found/],
        [truncated, /truncated|cut/],
        [process.execPath, /PowerPC/],
      ];
      for (const [path, cause] of CASES) {
        const message = await failure({ program: path, target });
        assert.ok(message.includes(path), message);
        assert.match(message.replace(path, ''), cause);
      }
      assert.equal(connections, 0);
    });

    it('names a mistyped key and the one that was meant', async () => {
      const { target } = await silentServer();
      assert.match(
        await failure({ program, target, stopOnEntyr: true }),
        /stopOnEntyr.*stopOnEntry/,
      );
    });

    it('names an address where nothing listens', async () => {
      const target = join(temporaryFolder(), 'nobody.sock');
      assert.ok((await failure({ program, target })).includes(target));
    });

    it('gives up on a target that says nothing', async () => {
      const { target } = await silentServer();
      assert.ok((await failure({ program, target })).includes(target));
    });

    it('names an argument that is missing or of the wrong type', async () => {
      const CASES = [
        ['setBreakpoints', {}, /"source" in the "setBreakpoints" request must be an object/],
        ['setBreakpoints', { source: { path: 'file://%' } }, /not the URI of a file/],
        ['setFunctionBreakpoints', { breakpoints: [{ name: 3 }] }, /"breakpoints.0.name".*string/],
        ['setExceptionBreakpoints', { filters: null }, /"filters".*a list/],
        ['stackTrace', { threadId: 1, startFrame: -1 }, /"startFrame".*not valid/],
        ['evaluate', 'text', /"arguments".*an object/],
      ];
      for (const [command, args, message] of CASES)
        await assert.rejects(session.request(command, args), message);
    });

    it('answers other requests with what is missing', () =>
      assert.rejects(session.request('continue', { threadId: 1 }), /No game is attached/));
  });
});
