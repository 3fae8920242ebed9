// How long the game is held for each line that it prints.
import assert from 'node:assert/strict';
import { buildGame } from '../../../test/support/game';
import { writeSource } from '../../../test/support/toolchain';
import { antumbra } from '../beside-gdb/debuggers';
import { onDolphinAt, roundTripsIn } from '../beside-gdb/work';
import { type Measurement, timeMs } from '../case';

const LINES = 2000;
const GAME = `
int _write_r(void *state, int file, const char *text, int length) { return length; }
int main(void) {
  int line = 0; // @start
  for (; line < ${LINES}; line++)
    _write_r(0, 1, "x 12.5, y 80.0\\n", 15); // @print
  for (;;) line++; // @end
}`;

export default async function gameOutput(): Promise<Measurement[]> {
  const file = await writeSource('prints.c', GAME);
  const place = { elf: (await buildGame(file)).elf, file, marker: 'start' };
  const value = await onDolphinAt(antumbra, 'tcp', place, async ({ session }) => {
    const total = await timeMs(() => session.runTo(file, 'end'));
    assert.equal(session.output('stdout').length, 15 * LINES);
    return total / LINES;
  });
  const trips = await roundTripsIn(place, (session) =>
    session.runTo(file, { line: 'print', condition: 'line == 50' }),
  );
  return [
    { work: 'A printed line holds the game, TCP', value, unit: 'ms' },
    { work: 'With a false condition before it', value: trips / 50, unit: 'round trips', atMost: 8 },
  ];
}
