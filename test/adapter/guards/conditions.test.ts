// The compiler is the oracle: each function works a condition out, and the guard must agree.
import assert from 'node:assert/strict';
import { buildGame } from '../../support/game';
import { programPath } from '../../support/paths';
import { dolphinStub, type AttachedSession } from '../../support/stubs';
import { writeSource } from '../../support/toolchain';

const ROUNDS = 4000;
/** Enough for the false hits before a guard goes in, and too few for a second time. */
const MOST_ROUND_TRIPS = 300;

const CONDITIONS = [
  'gSigned < -1000000 || gSigned >= 2000000000',
  'gSigned > gUnsigned',
  'gSigned % 7 == -3 || gUnsigned % 10 == 9',
  '(gSigned / 1000 & 3) == (gUnsigned / 3 & 3)',
  '(gSigned >> 29) + (gUnsigned >> 30) <= 0',
  '(~gUnsigned << 3 ^ gUnsigned * 5 | 8) - 1 > 0x7fff8000',
  '(signed char)gUnsigned < (short)gSigned / 256',
  '(u8)gSigned > 200 && !(gBytes[count & 7] < 0x80)',
  '-count < small',
  'small == -3 || small > 100',
  'actor.level < 0 && actor.id > 0',
  'actor.flags & 0x8000',
  'actor.lives == 5 || actor.turn < -512',
  'actor.awake',
  'actor.mood == Angry || actor.team != Team::Blue',
  'actor.next && actor.next->bag[count & 3] > 0',
  'actor.next == &gActors[2]',
  '(*other).next != nullptr && gActors[1].bag[2] < 0',
  '*(short *)&other->bag[1] < 0',
  "gBytes[3] >= 'a' && Actor::sCount",
  'mOffset + this->mScale > 0',
  'actor.x > 0.1',
  'actor.x <= 0.7 || actor.y == 0.1',
  'actor.x == -0.1f || -1.5 >= actor.y',
  'actor.x < actor.y',
  '-actor.x > 1',
  '!actor.x',
];

const source = () => `#include "state.h"
struct Judge {
  int mOffset;
  short mScale;
${CONDITIONS.map(
  (
    condition,
    n,
  ) => `  __attribute__((noipa)) void check${n}(Actor &actor, Actor *other, int count, signed char small) {
    volatile int verdict = !!(${condition});
    gTrue = gTrue + verdict; // @check${n}
    gSink = verdict + actor.id + other->id + count + small + mOffset;
  }`,
).join('\n')}
};
int main() {
  decltype(&Judge::check0) checks[] = {${CONDITIONS.map((_, n) => `&Judge::check${n}`)}};
  for (auto check : checks)
    for (gRound = gTrue = 0; gRound <= ${ROUNDS}; gRound = gRound + 1) {
      Judge judge = {(int)random() / 65536, (short)random()};
      (judge.*check)(shuffle(), &shuffle(), (int)random() / 0x1000000, random());
    }
}`;

describe('conditions that the game tests', () => {
  for (const [optimize, dwarf, wii] of [
    [0, 2, true],
    [2, 5, false],
  ] as const) {
    describe(`at -O${optimize}, DWARF ${dwarf}, on a ${wii ? 'Wii' : 'GameCube'}`, () => {
      const stub = dolphinStub();
      let file: string, session: AttachedSession;
      before(async () => {
        file = await writeSource('conditions.cpp', source());
        const flags = [`-I${programPath('guards')}`, '-w', '-fno-strict-aliasing'];
        const game = await buildGame(file, { optimize, dwarf, wii, flags });
        session = await stub.attach(game, {
          overLink: true,
          dolphin: { mmu: true, unthrottled: true },
        });
      });
      after(() => stub.closeSessions());

      for (const [n, text] of CONDITIONS.entries()) {
        it(text, async () => {
          const condition = `!(${text}) == verdict || gRound == ${ROUNDS}`;
          const trips = await session.link.countRoundTrips(() =>
            session.runTo(file, { line: `check${n}`, condition }),
          );
          assert.equal(await session.evaluate('gRound + 0'), `${ROUNDS}`);
          const held = Number(await session.evaluate('gTrue + 0'));
          assert.ok(held > 100 && held < ROUNDS - 100, `it held ${held} times`);
          assert.ok(trips <= MOST_ROUND_TRIPS, `${trips} round trips`);
        });
      }
    });
  }
});
