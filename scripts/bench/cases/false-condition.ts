import assert from 'node:assert/strict';
import { buildGame } from '../../../test/support/game';
import { antumbra } from '../beside-gdb/debuggers';
import { smallProgram } from '../beside-gdb/programs';
import { onDolphinAt, type Place } from '../beside-gdb/work';
import { type BenchCase, type Measurement, timeMs } from '../case';

const HITS = 10_000;

function msPerHit(transport: 'tcp' | 'unix', place: Place): Promise<number> {
  return onDolphinAt(antumbra, transport, place, async ({ session }) => {
    await session.setBreakpoints(place.file, { line: 'count', condition: `frames == ${HITS}` });
    const total = await timeMs(session.continue);
    assert.equal(await session.evaluate('frames'), `${HITS}`);
    return total / HITS;
  });
}

const falseCondition: BenchCase = async () => {
  const bare = await smallProgram();
  // As in a real game. Each resume then has to step off the breakpoint with interrupts masked.
  const onOs = { ...bare, elf: (await buildGame(bare.file)).elf };
  const rows: Measurement[] = [];
  for (const [interrupts, place] of Object.entries({ off: bare, on: onOs })) {
    for (const transport of ['tcp', 'unix'] as const) {
      const work = `A false condition, interrupts ${interrupts}, ${transport === 'tcp' ? 'TCP' : 'Unix socket'}`;
      rows.push({ work, value: await msPerHit(transport, place), unit: 'ms a hit', atMost: 1 });
    }
  }
  return rows;
};

export default falseCondition;
