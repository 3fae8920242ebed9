import assert from 'node:assert/strict';
import { buildGame } from '../../../test/support/game';
import { antumbra } from '../beside-gdb/debuggers';
import { smallProgram } from '../beside-gdb/programs';
import { onDolphinAt, type Place } from '../beside-gdb/work';
import { type BenchCase, timeMs } from '../case';

const HITS = 5000;

function msPerHit(transport: 'tcp' | 'unix', place: Place, line: string): Promise<number> {
  return onDolphinAt(antumbra, transport, place, async ({ session }) => {
    await session.setBreakpoints(place.file, { line, condition: `frames == ${HITS}` });
    const total = await timeMs(session.continue);
    assert.equal(await session.evaluate('frames'), `${HITS}`);
    return total / HITS;
  });
}

const falseCondition: BenchCase = async () => {
  const bare = await smallProgram();
  // As in a real game. A resume must then get past the breakpoint with interrupts masked, which
  // takes a round trip of its own unless the instruction there is one that we emulate.
  const onOs = { ...bare, elf: (await buildGame(bare.file)).elf };
  const CASES = [
    ['interrupts off, TCP', 'tcp', bare, 'loop'],
    ['interrupts on, emulated instruction, TCP', 'tcp', onOs, 'count'],
    ['interrupts on, other instruction, TCP', 'tcp', onOs, 'loop'],
    ['interrupts on, other instruction, Unix socket', 'unix', onOs, 'loop'],
  ] as const;
  const rows = [];
  for (const [how, transport, place, line] of CASES) {
    const value = await msPerHit(transport, place, line);
    rows.push({ work: `A false condition, ${how}`, value, unit: 'ms a hit', atMost: 1 });
  }
  return rows;
};

export default falseCondition;
