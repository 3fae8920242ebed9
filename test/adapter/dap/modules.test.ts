import assert from 'node:assert/strict';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { buildGame, stripSymbols } from '../../support/game';
import { lineOf } from '../../support/markers';
import type { Session } from '../../support/session';
import { forEachStub, onDolphin, type AttachedSession } from '../../support/stubs';

const [HOST, FIRST, SECOND, LIBRARY] = ['host', 'first', 'second', 'library'].map(
  (name) => `control/${name}.c`,
);

const build = (options = {}, secondId = 42) =>
  buildGame(HOST, {
    ...options,
    modules: [
      { name: 'first', id: 7, version: 1, sources: [FIRST] },
      { name: 'second', id: secondId, version: 3, sources: [SECOND] },
      { name: 'library', id: 9, version: 2, sources: [LIBRARY] },
    ],
  });

const loaded = async (session: Session) =>
  (await session.request('modules')).modules.map(({ name }) => name);
const names = async (session: Session) => (await session.stack()).map(({ name }) => name);

async function breakOnInstructions(session: Session, ...addresses: number[]) {
  const breakpoints = addresses.map((address) => ({ instructionReference: `${address}` }));
  return (await session.request('setInstructionBreakpoints', { breakpoints })).breakpoints;
}

/** The same story whichever hooks the program's symbols allow. */
async function followsAModuleAround(session: Session) {
  const [waiting] = await session.setBreakpoints(FIRST, 'prolog', 'enter');
  assert.deepEqual(
    [waiting.verified, waiting.message],
    [false, 'Waiting for module first to load.'],
  );
  const places = [];
  for (let round = 0; round < 2; round++) {
    assert.equal((await session.continue()).marker, 'prolog');
    // "second" has an `enter` at the same address in between, which must not stop.
    const stop = await session.continue();
    assert.deepEqual([stop.marker, stop.frame.source?.name], ['enter', 'first.c']);
    assert.equal(await session.evaluate('sWhich'), '112');
    places.push(stop.pc);
  }
  assert.equal(Math.abs(places[1] - places[0]), 0x4000);
  const changes = session
    .drain('breakpoint')
    .filter(({ breakpoint }) => breakpoint.id === waiting.id);
  assert.deepEqual(
    changes.map(({ breakpoint }) => breakpoint.verified),
    [true, false, true],
  );
  await session.setBreakpoints(FIRST);
}

describe('modules', () => {
  forEachStub((stub) => {
    let session: AttachedSession;
    before(async () => (session = await stub.attach(await build())));
    beforeEach(() => session.runTo(HOST, 'round'));

    it('binds a waiting breakpoint before the prolog, and again elsewhere', () =>
      followsAModuleAround(session));

    it('announces each load and unload', async () => {
      await session.runTo(HOST, 'call-first');
      assert.deepEqual(await loaded(session), ['first', 'library']);
      session.drain('module');
      await session.runTo(HOST, 'call-second');
      const events = session.drain('module');
      assert.deepEqual(events.map(({ reason, module }) => `${reason} ${module.id}`).sort(), [
        'new 42',
        'removed 7',
        'removed 9',
      ]);
      const { pc } = await session.stepIn();
      const [start, end] = events.at(-1).module.addressRange.split('-').map(Number);
      assert.ok(start <= pc && pc < end);
    });

    it('leaves nothing of a module when another takes its address', async () => {
      const first = await session.runTo(FIRST, 'enter');
      const second = await session.runTo(SECOND, 'enter');
      assert.ok(Math.abs(first.pc - second.pc) < 0x40, 'they should share memory');
      assert.deepEqual([second.frame.source?.name, second.frame.moduleId], ['second.c', 42]);
      assert.equal(await session.evaluate('gCount'), '50');
      await assert.rejects(
        session.evaluate('first::gCount').then((text) => Promise.reject(new Error(text))),
        /not loaded/,
      );
    });

    it('steps and unwinds between the program and modules, both ways', async () => {
      await session.runTo(HOST, 'call-first');
      for (const marker of ['enter', 'call-library', 'in-library', 'in-program']) {
        assert.equal((await session.stepIn()).marker, marker);
      }
      assert.deepEqual(await names(session), ['in_program', 'in_library', 'enter', 'main']);
      for (const marker of ['in-library', 'call-library', 'first-done']) {
        assert.equal((await session.stepOut()).marker, marker);
      }
    });

    it('keeps a breakpoint on a call that linking another module rewrites', async () => {
      const { pc } = await session.runTo(FIRST, 'call-library');
      const breakpoints = [{ instructionReference: `${pc}`, offset: 4 }];
      await session.request('setInstructionBreakpoints', { breakpoints });
      for (let round = 0; round < 2; round++) {
        assert.equal((await session.continue()).reason, 'instruction breakpoint');
        assert.equal((await session.stepInstruction()).name, 'in_library');
      }
      await session.request('setInstructionBreakpoints', { breakpoints: [] });
    });

    it('gives an instruction breakpoint to the module that last had its address', async () => {
      const { pc } = await session.runTo(FIRST, 'enter');
      await session.runTo(HOST, 'between');
      const [waiting] = await breakOnInstructions(session, pc);
      assert.equal(waiting.message, 'Waiting for module first to load.');
      const stop = await session.continue();
      await breakOnInstructions(session);
      assert.deepEqual([stop.frame.moduleId, Math.abs(stop.pc - pc)], [7, 0x4000]);
    });

    it('gives an instruction breakpoint in free memory to the first module there', async () => {
      const { pc } = await session.runTo(FIRST, 'enter');
      const even = pc - (pc & 0x4000);
      const fresh = await stub.attach(await build());
      await fresh.runTo(HOST, 'round');
      await breakOnInstructions(fresh, even);
      const stops = [await fresh.continue(), await fresh.continue()];
      assert.deepEqual(
        stops.map((stop) => [stop.frame.moduleId, stop.pc]),
        [
          [7, even],
          [7, even + 0x4000],
        ],
      );
    });

    it('takes a function name in every module, or in the one named', async () => {
      const [waiting] = await session.setFunctionBreakpoints('enter');
      assert.match(waiting.message!, /one of these modules.*first, second/);
      assert.deepEqual(
        [(await session.continue()).frame.moduleId, (await session.continue()).frame.moduleId],
        [7, 42],
      );
      await session.setFunctionBreakpoints('second::enter');
      assert.equal((await session.continue()).frame.moduleId, 42);
      await session.setFunctionBreakpoints();
    });

    it('stops on a chosen load and unload', async () => {
      const stops = [
        { module: 'second', on: 'load' },
        { module: 9, on: 'unload' },
      ];
      await session.request('antumbra/setModuleStops', { stops });
      assert.equal((await session.continue()).text, 'library unloaded');
      const stop = await session.continue();
      assert.deepEqual([stop.reason, stop.text], ['module', 'second loaded']);
      assert.equal(await session.evaluate('second::sWhich'), '222');
      await assert.rejects(
        session.request('antumbra/setModuleStops', { stops: 3 }),
        /must be a list/,
      );
      await session.request('antumbra/setModuleStops', { stops: [] });
    });

    if (!stub.isWii) {
      it('keeps a data breakpoint on its variable when it is enabled after a swap', async () => {
        await session.runTo(HOST, 'call-first');
        const { dataId } = await session.request('dataBreakpointInfo', { name: 'first::gCount' });
        await session.runTo(HOST, 'call-second');
        const set = await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
        await session.runTo(HOST, 'round');
        const stop = await session.runTo(HOST, 'first-done');
        await session.request('setDataBreakpoints', { breakpoints: [] });
        assert.equal(set.breakpoints[0].message, 'Waiting for module first to load.');
        assert.match(stop.text!, /gCount changed from 0 to 1/);
      });

      it('notices at a breakpoint that the list has changed without a hook', async () => {
        await session.runTo(HOST, 'call-first');
        const ends = { memoryReference: '0x800030c8' };
        const { data } = await session.request('readMemory', { ...ends, count: 8 });
        await session.request('writeMemory', { ...ends, data: Buffer.alloc(8).toString('base64') });
        await session.runTo(HOST, 'in-program');
        const seen = await loaded(session);
        await session.request('writeMemory', { ...ends, data });
        assert.deepEqual(seen, []);
      });
    }

    it('tells the id that the game has written since the attach', async () => {
      assert.equal((await session.request('antumbra/status')).gameId, 'GANE01');
    });

    it('describes a module', async () => {
      await session.runTo(HOST, 'call-first');
      const { modules } = await session.request('antumbra/modules', { includeUnloaded: true });
      assert.deepEqual(
        modules.map(({ name, loaded }) => `${name} ${loaded}`),
        ['first true', 'library true', 'second false'],
      );
      const details = await session.request('antumbra/moduleDetails', { moduleId: 7 });
      assert.deepEqual(details.imports.map(({ name }) => name).sort(), ['game.elf', 'library']);
      assert.match(details.source.path, /first\.c$/);
      const bss = details.sections.find(({ name }) => name === '.bss');
      assert.equal((await session.inspect('&first::gCount')).memoryReference, bss.address);
    });
  });

  onDolphin((stub) => {
    it('keeps breakpoints apart in two modules that share an id', async () => {
      const session = await stub.attach(await build({}, 7));
      await session.setFunctionBreakpoints('_prolog');
      const next = async () => {
        const { frame, name } = await session.continue();
        return `${frame.source?.name} ${name} ${frame.line}`;
      };
      assert.equal(await next(), `first.c _prolog ${lineOf(FIRST, 'prolog')}`);
      await session.setBreakpoints(HOST, 'call-second', 'between');
      while (!(await next()).startsWith('host.c'));
      assert.equal(await next(), `second.c _prolog ${lineOf(SECOND, 'prolog')}`);
    });

    it('stops for no module and no data when run without debugging', async () => {
      const session = await stub.attach(await build(), {
        config: { noDebug: true, stopOnEntry: false },
        async configure(early) {
          await early.request('antumbra/setModuleStops', { stops: [{ module: 7, on: 'load' }] });
          const { dataId } = await early.request('dataBreakpointInfo', { name: 'gEntry' });
          await early.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
        },
      });
      const outcome = await Promise.race([
        session.event('module', ({ module }) => module.name === 'second').then(() => 'ran on'),
        once(session, 'stopped').then(([{ body }]) => body.reason),
      ]);
      assert.equal(outcome, 'ran on');
    });
  });

  describe('with fewer symbols', () => {
    forEachStub((stub) => {
      it('follows OSLink and OSUnlink where there are no notifiers', async () => {
        const program = await stripSymbols(await build(), ['OSNotifyLink', 'OSNotifyUnlink']);
        await followsAModuleAround(await stub.attach(program));
      });

      it('follows notifiers that take no argument, as early SDKs have them', async () => {
        const session = await stub.attach(await build({ osFlags: ['-DEARLY_SDK'] }));
        await followsAModuleAround(session);
        const told = session
          .drain('module')
          .map(({ reason, module }) => `${reason} ${module.name}`);
        const usual = await stub.attach(await build());
        await followsAModuleAround(usual);
        assert.deepEqual(
          told,
          usual.drain('module').map(({ reason, module }) => `${reason} ${module.name}`),
        );
      });

      const hooks = ['OSNotifyLink', 'OSNotifyUnlink', 'OSLink', 'OSLinkFixed', 'OSUnlink'];

      it('finds them by their code where they have no symbols', async () => {
        await followsAModuleAround(await stub.attach(await stripSymbols(await build(), hooks)));
      });

      it('reads the list at each stop where that cannot be done either', async () => {
        const osFlags = [
          '-DFIRST_MODULE=(*({ volatile u32 at = 0x800030C0; (OSModuleHeader **)(at + 8); }))',
        ];
        const session = await stub.attach(await stripSymbols(await build({ osFlags }), hooks));
        await session.runTo(HOST, 'call-first');
        assert.deepEqual(await loaded(session), ['first', 'library']);
        await session.setBreakpoints(FIRST, 'enter');
        assert.equal((await session.continue()).marker, 'enter');
        assert.equal((await session.runTo(HOST, 'second-done')).marker, 'second-done');
        assert.deepEqual(await loaded(session), ['second']);
      });

      it('does not use the symbols of another build of a module', async () => {
        const modules = [dirname((await build({ optimize: 2 })).elf)];
        const session = await stub.attach(await build(), { config: { modules } });
        await session.runTo(HOST, 'call-first');
        const [breakpoint] = await session.setBreakpoints(FIRST, 'enter');
        assert.match(breakpoint.message!, /first in memory is another build/);
        const details = await session.request('antumbra/moduleDetails', { moduleId: 7 });
        assert.equal(details.debugInfo, undefined);
      });

      it('names frames in a module that it has no files for', async () => {
        const session = await stub.attach(await build(), { config: { modules: [] } });
        await session.runTo(HOST, 'in-program');
        const [, library, first] = await names(session);
        assert.match(
          `${library}, ${first}`,
          /^module 9 \.text\+0x[\da-f]+, module 7 \.text\+0x[\da-f]+$/,
        );
        assert.deepEqual(await loaded(session), ['module 7', 'module 9']);
      });
    });
  });
});
