import assert from 'node:assert/strict';
import { openProgram } from '../../../adapter/library';
import { buildContainers, STANDARD } from '../../support/containers';
import { startGdb } from '../../support/gdb';
import { lineOf } from '../../support/markers';
import { programPath, ROOT } from '../../support/paths';
import { type Session } from '../../support/session';
import { forEachStub, onDolphin } from '../../support/stubs';

const RESULTS = {
  scores: 'size=3 {7, 8, 9}',
  none: 'size=0 {}',
  brief: '"Peach"',
  wordy: '"a name too long for the small buffer"',
  view: '"name"',
  part: 'size=2 {8, 9}',
  prices: 'size=2 {"arrow": 0.25, "bomb": 1.5}',
  maybe: '5',
  nothing: 'nullopt',
  choice: '2.5',
  couple: "{first: 1, second: 120 'x'}",
  triple: '{1, 2.5, "three"}',
  'scores[1] + slots[2] + chain[2] + queue[299]': '165',
  'flags[33] && !flags[32]': 'true',
  'ranks[14] + sides[Right] + hashed[14]': '207',
  'prices["bomb"] + prices.at(names[0] == "Link" ? "arrow" : "")': '1.75',
  'foe->hp + foe->phase + (*shared).hp + *maybe': '49',
  'foe && !nobody && nobody == nullptr && shared == again && maybe && !nothing': 'true',
  'maybe == 5 && nothing != 5 && maybe.has_value()': 'true',
  'brief == "Peach" && brief != "Peac" && wordy == names[1] && view == "name"': 'true',
  'scores.size() + brief.length() + party.size() + party[0] + party.leader': '16',
  'repeats.count(1) + seen.contains(9) + seen.contains(4) + shared.use_count()': '5',
  'scores.back() - scores.front() + none.empty() + choice.index()': '4',
  'none.size() > 0 && none[0] == 1': 'false',
  'sizeof(triple[1]) + sizeof(prices[""])': '16',
};
const REFUSALS = {
  'scores[3]': /no element 3: its size is 3/,
  'ranks[99]': /no such key/,
  '*nothing': /holds no value/,
  'choice[0]': /holds alternative 1/,
  'scores.push_back(1)': /may call|no member/,
};
const LISTS = 'scores flags slots part queue chain seen bag tags tagBag'.split(' ');
const MAPS = 'ranks repeats hashed hashedRepeats'.split(' ');

async function elements(session: Session, expression: string) {
  const rows = await session.variables(await session.inspect(expression));
  assert.equal(rows.at(-1).name, '[raw]');
  return rows.slice(0, -1);
}

describe("libstdc++'s containers", () => {
  forEachStub((stub) => {
    describe('at one stop', () => {
      let session: Session;
      before(async () => {
        session = await stub.attach(await buildContainers());
        await session.runTo(STANDARD, 'look');
      });

      for (const [expression, result] of Object.entries(RESULTS))
        it(expression, async () => assert.equal(await session.evaluate(expression), result));

      it('refuses what the container could not give', async () => {
        for (const [expression, message] of Object.entries(REFUSALS))
          await assert.rejects(session.evaluate(expression), message);
      });

      it('gives every row an expression that leads back to it', async () => {
        for (const local of await session.variables((await session.scopes())[0])) {
          const rows = local.variablesReference ? await session.variables(local) : [];
          for (const { evaluateName, value } of [...rows.slice(0, 2), ...rows.slice(-1)])
            if (evaluateName)
              assert.equal(await session.evaluate(evaluateName), value, evaluateName);
        }
        assert.match((await elements(session, 'foe')).map(({ name }) => name).join(), /phase/);
      });

      if (!stub.isWii) {
        it("shows the elements that gdb's printers do", async () => {
          const gdb = await startGdb((await buildContainers()).elf);
          try {
            await gdb.runTo(STANDARD, 'look');
            await gdb.console(
              "python import sys; sys.path.append('/usr/share/gcc/python'); import libstdcxx.v6 as v; v.register_libstdcxx_printers(None)",
            );
            const printed = async (name: string) =>
              /\{(.*)\}/s
                .exec((await gdb.console(`output ${name}`)).replace(/.*_M_elems = /, ''))[1]
                .replace(/\}$/, '');
            for (const name of LISTS) {
              const ours = (await elements(session, name)).map(({ value }) => value);
              assert.equal(ours.join(', '), (await printed(name)).replace(/\[\d+\] = /g, ''), name);
            }
            for (const name of [...MAPS, 'prices']) {
              const ours = (await elements(session, name)).map(
                (row) => `${row.name.replace(/ #.*/, '')} = ${row.value}`,
              );
              assert.equal(ours.join(', '), await printed(name), name);
            }
          } finally {
            await gdb.close();
          }
        });
      }

      it('sets elements and text', async () => {
        const set = async (expression: string, name: string, value: string) => {
          const { variablesReference } = await session.inspect(expression);
          await session.request('setVariable', { variablesReference, name, value });
        };
        await set('ranks', '[14]', '-1');
        await set('flags', '[2]', 'true');
        await set('names', '[0]', '"Zelda"');
        await session.run('(chain[0] = 9, *maybe += 1, wordy = "short")');
        const check =
          'ranks[14] == -1 && flags[2] && !flags[3] && names[0] == "Zelda" && chain[0] + *maybe == 15 && wordy.size() == 5';
        assert.equal(await session.evaluate(check), 'true');
        await assert.rejects(session.run('brief = "sixteen letters!"'), /room for 15/);
      });

      it('says at once that one is corrupt or cyclic, and still shows its members', async () => {
        await session.run('(bag._M_t._M_impl._M_header._M_parent = 0, part._M_ptr = 0)');
        await session.run('chain._M_impl._M_node._M_next->_M_next = chain._M_impl._M_node._M_next');
        assert.match(await session.evaluate('chain'), /^<corrupt: its links form a cycle>$/);
        for (const name of ['bag', 'part']) {
          assert.equal(await session.evaluate(name), '<not constructed, or corrupt>');
          assert.deepEqual(await elements(session, name), []);
        }
      });

      it('stops on a condition that looks inside one', async () => {
        await session.runTo(STANDARD, {
          line: 'round',
          condition: 'scores[0] == 3 && brief == "Peach"',
        });
        assert.equal(await session.evaluate('round'), '3');
      });
    });
  });

  onDolphin((stub) => {
    for (const options of [{ dwarf: 4, optimize: 2 }, { dwarf: 2 }] as const) {
      it(`reads them with ${JSON.stringify(options)}`, async () => {
        const session = await stub.attach(await buildContainers(options));
        await session.runTo(STANDARD, 'round');
        assert.equal(await session.evaluate('gLong[250] + gMillion[2] + gLong.size()'), '552');
        assert.equal(await session.evaluate('prices'), RESULTS.prices);
      });
    }

    it('pages a million elements, with one round trip for a page', async () => {
      const session = await stub.attach(await buildContainers({}, 1_000_000), { overLink: true });
      await session.runTo(STANDARD, 'look');
      const million = await session.inspect('gMillion');
      assert.equal(million.indexedVariables, 1_000_000);
      let page;
      const trips = await session.link.countRoundTrips(async () => {
        page = await session.variables(million, {
          filter: 'indexed',
          start: 765_400,
          count: 100,
        });
      });
      assert.deepEqual(
        [trips, page.length, page[99].name, page[99].value],
        [1, 100, '[765499]', '765499'],
      );
      assert.equal((await session.variables(million)).length, 101);
    });

    it('gives a script the elements only when it asks', async () => {
      const { elf } = await buildContainers();
      const booted = await stub.boot(elf);
      const game = await (await openProgram(elf, { cwd: ROOT })).connect(booted.address);
      try {
        await game.setBreakpoint({ file: programPath(STANDARD), line: lineOf(STANDARD, 'look') });
        await game.resume();
        await game.waitForStop();
        assert.deepEqual(Object.keys(await game.read('scores')), ['_M_impl']);
        await game.write('brief', 'Daisy');
        const all = ['scores', 'brief', 'prices', 'nothing', 'triple'].map((name) =>
          game.read(name, { containers: true }),
        );
        assert.deepEqual(await Promise.all(all), [
          [7, 8, 9],
          'Daisy',
          [
            ['arrow', 0.25],
            ['bomb', 1.5],
          ],
          null,
          [1, 2.5, 'three'],
        ]);
        assert.equal(await game.call('(party.push_back(4), party.size())'), 2);
      } finally {
        await game.detach();
        await booted.end();
      }
    });
  });
});
