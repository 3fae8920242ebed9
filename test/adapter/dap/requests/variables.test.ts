import assert from 'node:assert/strict';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { type Gdb, startGdb } from '../../../support/gdb';
import type { Session } from '../../../support/session';
import { forEachStub } from '../../../support/stubs';
import { buildValues } from '../../engine/values/file-game';

const [FRAMES, DATA] = ['values/frames.cpp', 'values/data.cpp'];
/** In the order that the program reaches them. */
const STOPS = [
  'leaf',
  'scale',
  'shadow',
  'sized',
  'objects',
  'entry-value',
  'after-tail-call',
  'implicit',
];

/** What gdb and we can be compared on: the numbers in a value, or that it has none. */
function gist(text: string): string {
  const numbers = text
    .replace(/<error reading .*optimized out>/, '<optimized out>')
    .replace(/'(?:\\\d+|.)'|"[^"]*"|<(?!optimized out)[^<>]*>/g, '')
    .match(/optimized out|0x[\da-f]+|(?<![\w.])-?\d[\d.e+-]*/g);
  return (numbers ?? []).map((n) => (/^[-\d]/.test(n) ? Math.fround(Number(n)) : n)).join(' ');
}

/** The scalar locals of every frame at every stop. */
async function askGdb(gdb: Gdb) {
  const answers: Record<string, Record<string, string>[]> = {};
  for (const marker of STOPS) {
    await gdb.runTo(FRAMES, marker);
    answers[marker] = [];
    for (const depth of (await gdb.stack()).keys()) answers[marker].push(await gdb.locals(depth));
  }
  return answers;
}

const named = (variables: Dap.Variable[], name: string): Dap.Variable =>
  variables.find((variable) => variable.name === name) ?? assert.fail(`nothing is named ${name}`);

async function scope(session: Session, name: string, frame = 0) {
  const found = (await session.scopes(frame)).find((each) => each.name === name);
  return found ?? assert.fail(`no scope is named ${name}`);
}

for (const optimize of [0, 2] as const) {
  describe(`variables at -O${optimize}`, () => {
    let expected: Awaited<ReturnType<typeof askGdb>>;
    before(async () => {
      const gdb = await startGdb((await buildValues(optimize)).elf);
      expected = await askGdb(gdb).finally(() => gdb.close());
    });

    forEachStub((stub) => {
      it('agree with gdb in every frame', async () => {
        const session = await stub.attach(await buildValues(optimize));
        let compared = 0;
        for (const marker of STOPS) {
          await session.runTo(FRAMES, marker);
          for (const [depth, theirs] of expected[marker].entries()) {
            const ours = await session.locals(depth);
            const where = `${marker}, frame ${depth}`;
            // gdb leaves out what is shadowed or has no location at all, and adds entry values.
            const names = Object.keys(theirs).filter((name) => !name.endsWith('@entry'));
            const extra = Object.keys(ours).filter(
              (name) => !(name in theirs) && !name.includes('#'),
            );
            for (const name of extra) assert.equal(ours[name], '<optimized out>', where);
            // Not yet set, classes that gdb lays out differently, and pointers that only we follow.
            for (const name of names.filter((each) => !/^(made|diamond|top|v)$/.test(each))) {
              // Its address was in r6 before a call. gdb trusts that `leaf` has left r6 alone.
              const wanted = optimize && name === 'by' ? '<optimized out>' : theirs[name];
              const own = ours[name].replace(/^(0x\w+) .*/, '$1');
              assert.equal(
                gist(own),
                gist(wanted),
                `${name} at ${where}: ${ours[name]} and ${theirs[name]}`,
              );
              compared++;
            }
          }
          if (marker === 'after-tail-call') assert.equal((await session.locals()).passed, '42');
          if (marker === 'entry-value') assert.equal((await session.locals()).gone, '77');
          if (marker === 'implicit') {
            assert.equal(await session.evaluate('*v'), '7');
            assert.equal(await session.evaluate('split', 1), '{x: 6, y: 30, z: 3}');
          }
        }
        assert.ok(compared > 20, `only ${compared} were compared`);
      });

      it('show what a function returned, and change the game when set', async () => {
        const session = await stub.attach(await buildValues(optimize));
        const returned = async (marker: string) => {
          await session.runTo(FRAMES, marker);
          await session.stepOut();
          return Object.entries(await session.locals())[0].join(' ');
        };
        assert.equal(await returned('leaf'), 'leaf returned -3');
        assert.equal(await returned('scale'), 'scale returned 2.75');
        assert.equal(await returned('make-vec'), 'makeVec returned {x: 10, y: 11, z: 12}');
        assert.equal(await returned('make-big'), 'makeBig returned -4294967298');
        assert.match(await returned('make-half'), /^makeHalf returned (\{n: 9\}|<unavailable.*>)$/);

        const set = async (frame: number, name: string, value: string) => {
          const { variablesReference } = await scope(session, 'Locals', frame);
          return (await session.request('setVariable', { variablesReference, name, value })).value;
        };
        await session.runTo(FRAMES, 'change');
        assert.equal(await set(0, 'narrow', '200'), '-56');
        await session.runTo(FRAMES, 'leaf');
        // The Wii's stub cannot write a float register, which is where -O2 keeps it.
        const refused = stub.isWii && optimize === 2;
        if (refused) await assert.rejects(set(1, 'real', '1000.5'), /cannot change f31/);
        else assert.equal(await set(1, 'real', '1000.5'), '1000.5');
        await session.runTo(FRAMES, 'loop');
        assert.equal(await session.evaluate('outcome'), refused ? '-54' : '944');
      });
    });
  });
}

describe('variables', () => {
  forEachStub((stub) => {
    let session: Session;
    before(async () => (session = await stub.attach(await buildValues())));

    it('list shadowed locals, and find the current file’s static', async () => {
      await session.runTo(FRAMES, 'shadow');
      assert.deepEqual(await session.locals(), {
        'n #2': '8',
        'total #2': '8',
        n: '0',
        visits: '21',
        total: '120',
      });
      assert.equal(await session.evaluate('total * 1000 + total#2'), '120008');
      assert.deepEqual(await session.values(await scope(session, 'File Statics')), { shared: '2' });
      assert.equal(await session.evaluate('shared'), '2');
    });

    it('find virtual bases and the real class of an object on the stack', async () => {
      await session.runTo(FRAMES, 'objects');
      const locals = await session.variables(await scope(session, 'Locals'));
      const preview = 'Diamond {left: 2, right: 3, own: 4, top: 1} <diamond+8 in objects>';
      assert.equal(named(locals, 'right').value.slice(11), preview);
      assert.equal(await session.evaluate('right->top + ((Diamond *)&top)->own'), '5');
      const parts = await session.variables(named(locals, 'right'));
      assert.deepEqual(
        parts.map(({ name }) => name),
        ['Left', 'Right', 'own'],
      );
      const top = named(
        await session.variables(named(await session.variables(parts[1]), 'Top')),
        'top',
      );
      assert.deepEqual([top.value, top.evaluateName, top.type], ['1', 'right->top', 'int']);
      assert.equal(`${top.memoryReference}`, await session.evaluate('&diamond.top,x'));
    });

    it('answer a request from an earlier stop with nothing, and no error', async () => {
      const frame = await session.frame(0);
      const [locals] = await session.scopes(frame);
      await session.next();
      assert.deepEqual([await session.variables(locals), await session.scopes(frame)], [[], []]);
      assert.equal(await session.evaluate('text', frame), '<running>');
      await assert.rejects(session.variables({ variablesReference: 1e9 }), /no variable reference/);
    });

    it('reach members without `this`', async () => {
      await session.runTo(DATA, 'area');
      assert.equal(
        await session.evaluate('id * side + count + Named::id * 100 + SIDES * 1000'),
        '4623',
      );
      const { targets } = await session.request('completions', {
        frameId: (await session.frame(0)).id,
        text: '1 + sid + 2',
        column: 8,
      });
      assert.deepEqual(targets[0], {
        label: 'side',
        type: 'field',
        detail: 'int',
        start: 5,
        length: 3,
      });
    });

    it('page an array', async () => {
      const many = named(await session.variables(await scope(session, 'Globals')), 'many');
      assert.equal(many.indexedVariables, 20000);
      assert.deepEqual(await session.variables(many, { filter: 'named' }), []);
      await session.request('setVariable', {
        variablesReference: many.variablesReference,
        name: '[15001]',
        value: '255',
      });
      const page = await session.variables(many, {
        filter: 'indexed',
        start: 15000,
        count: 2,
        format: { hex: true },
      });
      assert.deepEqual(
        page.map(({ evaluateName, value }) => `${evaluateName} ${value}`),
        ['::many[15000] 0x0', '::many[15001] 0xff'],
      );
    });

    it('show registers in groups, decoded, and as each frame sees them', async () => {
      const groups = await session.variables(await scope(session, 'Registers'));
      const control = await session.variables(named(groups, 'Control'));
      assert.match(named(control, 'pc').value, /^0x8000\w{4} <Badge::area\(\) const\+\d+>$/);
      assert.match(named(control, 'msr').value, /^0x0000\w{4} \[.*FP.* IR DR.*\]$/);
      assert.equal((await session.values(named(control, 'msr'))).DR, '1');
      const supervisor = await session.values(named(groups, 'Supervisor'));
      const lacking = stub.isWii ? supervisor.pvr : named(control, 'xer').value;
      assert.equal(lacking, '<unavailable on this target>');
      assert.equal(await session.evaluate('$r5', 1), '<optimized out>');
      assert.equal(
        await session.evaluate('$pc,x', 1),
        (await session.frame(1)).instructionPointerReference,
      );

      const frameId = (await session.frame(0)).id;
      const set = async (expression: string, value: string) =>
        (await session.request('setExpression', { expression, value, frameId })).value;
      if (!stub.isWii) assert.equal(await set('$f13', '0.1f'), '0.10000000149011612');
      await set('$cr', '0x20000000');
      await set('$cr.cr7', 'LT | SO');
      assert.equal(await session.evaluate('$cr'), '0x20000009 [cr0=EQ cr7=LT|SO]');
    });

    it('change the game only from the console, and then say so', async () => {
      for (const context of ['hover', 'watch', 'clipboard']) {
        await assert.rejects(session.inspect('i = 1', 0, { context }), /Debug Console/);
      }
      assert.equal(await session.evaluate('i'), '-7');
      session.drain('invalidated');
      assert.equal((await session.inspect('i -= 3', 0, { context: 'repl' })).result, '-10');
      assert.deepEqual(await session.event('invalidated'), { areas: ['variables'] });
      await assert.rejects(
        session.inspect('i + typo', 0, { context: 'repl' }),
        /\ni \+ typo\n {4}\^{4}$/,
      );
      await assert.rejects(session.inspect('wild->x = 1', 0, { context: 'repl' }), /0x7e000000/);
    });

    it('switch every view to hex', async () => {
      await session.request('antumbra/setHex', { hex: true });
      await session.event('invalidated');
      assert.equal(await session.evaluate('last'), '{value: 0x3, next: 0x00000000 (null)}');
      assert.equal((await session.inspect('uc', 0, { format: { hex: false } })).result, '200');
    });

    it('offer data breakpoints on what is in memory', async () => {
      const frameId = (await session.frame(0)).id;
      const info = (args: object) => session.request('dataBreakpointInfo', { frameId, ...args });
      if (stub.isWii)
        return assert.match((await info({ name: 'i' })).description, /work in Dolphin/);
      assert.match(
        (await info({ name: 'bits.count' })).description,
        /^bits.count \(3 bytes at 0x8/,
      );
      assert.match((await info({ name: '&position' })).description, /12 bytes/);
      assert.match(
        (await info({ name: '0x80003100', asAddress: true, bytes: 6 })).description,
        /6 bytes at 0x80003100/,
      );
      for (const name of ['$r3', '*wild', 'i + 1'])
        assert.equal((await info({ name })).dataId, null);
      const { variablesReference } = await scope(session, 'Globals');
      const { dataId } = await info({ variablesReference, name: 'outcome' });
      await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
      assert.match(JSON.stringify(await session.continue()), /outcome changed from 0 to 3/);
    });
  });
});
