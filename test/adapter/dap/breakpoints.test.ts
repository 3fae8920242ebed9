import assert from 'node:assert/strict';
import { lineOf } from '../../support/markers';
import { programPath } from '../../support/paths';
import { forEachStub, type AttachedSession } from '../../support/stubs';
import { buildProgram, symbolsOf } from '../../support/toolchain';

const FILE = 'control/counting.c';

describe('breakpoints', () => {
  forEachStub((stub) => {
    let session: AttachedSession;
    let program;
    before(async () => (session = await stub.attach((program = await buildProgram(FILE)))));
    beforeEach(async () => {
      await session.setFunctionBreakpoints();
      await session.runTo(FILE, 'poll');
    });
    const round = async () => +(await session.evaluate('round'));

    it('moves to the next line with code, and past a prologue', async () => {
      for (const marker of ['comment', 'visit-opening', 'before-visit']) {
        const [breakpoint] = await session.setBreakpoints(FILE, marker);
        assert.deepEqual([breakpoint.verified, breakpoint.line], [true, lineOf(FILE, 'visit')]);
      }
      const before = await round();
      const stop = await session.continue();
      assert.deepEqual([stop.reason, stop.marker], ['breakpoint', 'visit']);
      assert.equal(await round(), before + 1);
    });

    it('says why a line or a file has none', async () => {
      const [past] = await session.setBreakpoints(FILE, 'past-the-end');
      assert.equal(past.verified, false);
      assert.match(past.message!, /counting\.c has no code on this line or after it/);
      const [foreign] = await session.setBreakpoints('basic.c', 'add');
      assert.match(foreign.message!, /no lines for basic\.c.*-sym on.*-g/);
    });

    it('binds to every inlined copy of a line', async () => {
      await session.setBreakpoints(FILE, 'bump');
      const callers = [];
      for (let i = 0; i < 4; i++) {
        assert.equal((await session.continue()).marker, 'bump');
        callers.push((await session.frame(1)).name);
      }
      assert.deepEqual(callers, ['visit', 'other', 'visit', 'other']);
    });

    it('finds an inlined function by name', async () => {
      await session.setFunctionBreakpoints('bump');
      const stop = await session.continue();
      assert.deepEqual([stop.reason, stop.name], ['function breakpoint', 'bump']);
    });

    it('stops once where several share an address, and names them all', async () => {
      const [line] = await session.setBreakpoints(FILE, 'visit');
      const [named, unknown] = await session.setFunctionBreakpoints('visit', 'vist');
      assert.match(unknown.message!, /No function is named "vist"/);
      assert.deepEqual((await session.continue()).hitBreakpointIds, [line.id, named.id]);
      const first = await round();
      await session.continue();
      assert.equal(await round(), first + 1);
    });

    it('stops on an instruction', async () => {
      const address = (await symbolsOf(program.elf)).get('other')!;
      const breakpoints = [4, 2].map((offset) => ({
        instructionReference: `0x${address.toString(16)}`,
        offset,
      }));
      const set = await session.request('setInstructionBreakpoints', { breakpoints });
      assert.deepEqual(
        set.breakpoints.map(({ verified }) => verified),
        [true, false],
      );
      const stop = await session.continue();
      assert.deepEqual([stop.reason, stop.pc], ['instruction breakpoint', address + 4]);
      await session.request('setInstructionBreakpoints', { breakpoints: [] });
    });

    it('stops only where the condition holds', async () => {
      const wanted = (await round()) + 9;
      await session.runTo(FILE, { line: 'visit', condition: `round == ${wanted}` });
      assert.equal(await round(), wanted);
    });

    it('reports a bad condition instead of taking it for false', async () => {
      const [malformed] = await session.setBreakpoints(FILE, {
        line: 'visit',
        condition: 'round ==',
      });
      assert.equal(malformed.verified, false);
      for (const condition of ['rund == 3', '*nowhere == 3']) {
        const stop = await session.runTo(FILE, { line: 'visit', condition });
        assert.match(stop.text!, /could not be tested/);
      }
      assert.match(session.output('stderr'), /rund/);
    });

    it('counts hits, and keeps the count while other breakpoints change', async () => {
      const start = await round();
      const everyThird = { line: 'visit', hitCondition: '% 3' };
      const [{ id }] = await session.setBreakpoints(FILE, everyThird, 'call-other');
      await session.continue();
      assert.equal((await session.setBreakpoints(FILE, 'never', everyThird))[1].id, id);
      await session.continue();
      assert.equal(await round(), start + 3);
      await session.continue();
      assert.equal(await round(), start + 6);
      const [bad] = await session.setBreakpoints(FILE, { line: 'visit', hitCondition: 'often' });
      assert.match(bad.message!, /not a hit count/);
    });

    it('logs values and the call stack without stopping', async () => {
      const next = (await round()) + 1;
      const logMessage = 'round {{{round}}} {round + 255,x} {oops}$CALLSTACK';
      await session.setBreakpoints(FILE, { line: 'visit', logMessage }, 'poll');
      assert.equal((await session.continue()).marker, 'poll');
      const [text, ...frames] = (await session.outputMatching(/^round/)).trimEnd().split('\n');
      assert.match(
        text,
        new RegExp(`^round \\{${next}\\} 0x0*${(next + 255).toString(16)} <.*oops.*>$`),
      );
      assert.deepEqual(frames, [
        `    at visit (counting.c:${lineOf(FILE, 'visit')})`,
        `    at main (counting.c:${lineOf(FILE, 'call')})`,
      ]);
    });

    it('lists where a line can take one', async () => {
      const range = { line: lineOf(FILE, 'loop'), endLine: lineOf(FILE, 'call') };
      const { breakpoints } = await session.request('breakpointLocations', {
        source: { path: programPath(FILE) },
        ...range,
      });
      assert.deepEqual(breakpoints, [{ line: range.line }, { line: range.endLine }]);
    });

    it('picks a statement of a line by its column', async () => {
      const before = await round();
      const column = '  for (int round = 0; round < limit; '.length + 1;
      assert.equal((await session.runTo(FILE, { line: 'loop', column })).marker, 'loop');
      assert.equal(await round(), before);
    });

    it('can be added while the game runs', async () => {
      await session.resume();
      await session.setBreakpoints(FILE, 'visit');
      assert.equal((await session.stopped()).marker, 'visit');
    });

    it('reports a hit that races an edit exactly once', async () => {
      await session.runTo(FILE, 'visit');
      await session.setBreakpoints(FILE, 'visit');
      let last = await round();
      for (let i = 0; i < (stub.isWii ? 10 : 60); i++) {
        const others = i % 2 ? ['never'] : [];
        await Promise.all([session.resume(), session.setBreakpoints(FILE, 'visit', ...others)]);
        await session.stopped();
        assert.equal(await round(), ++last);
      }
      assert.deepEqual(session.drain('stopped'), []);
    });

    it('does not stop for one that was removed as it was hit', async () => {
      await session.resume();
      const never = { line: 'visit', condition: 'round < 0' };
      for (let i = 0; i < (stub.isWii ? 4 : 30); i++) {
        await session.setBreakpoints(FILE, never);
        await session.setBreakpoints(FILE);
      }
      assert.equal((await session.pause()).text, undefined);
    });
  });

  describe('in C++', () => {
    const CPP = 'control/overloads.cpp';
    forEachStub((stub) => {
      let session: AttachedSession;
      before(async () => (session = await stub.attach(await buildProgram(CPP))));

      const NAMES = {
        move: ['move-float', 'move-int'],
        'world::Actor::move': ['move-float', 'move-int'],
        'Actor::move(float)': ['move-float'],
        _ZN5world5Actor4moveEi: ['move-int'],
        larger: ['larger'],
      };
      for (const [name, markers] of Object.entries(NAMES)) {
        it(`binds ${name}`, async () => {
          await session.setFunctionBreakpoints(name);
          const seen = [(await session.continue()).marker, (await session.continue()).marker];
          assert.deepEqual([...new Set(seen)].sort(), markers);
        });
      }

      it('binds a line in every instance of a template', async () => {
        await session.setFunctionBreakpoints();
        await session.setBreakpoints(CPP, 'larger');
        const names = [(await session.continue()).name, (await session.continue()).name];
        assert.match(names.sort().join(), /larger<char>.*larger<int>/);
      });
    });
  });
});
