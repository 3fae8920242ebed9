import assert from 'node:assert/strict';
import { antumbra } from '../beside-gdb/debuggers';
import { smallProgram } from '../beside-gdb/programs';
import { onDolphinAt } from '../beside-gdb/work';
import { type BenchCase, timeMs } from '../case';

const HITS = 3000;

const falseCondition: BenchCase = async () => {
  const place = await smallProgram();
  const ms = await onDolphinAt(antumbra, 'tcp', place, async ({ session }) => {
    await session.setBreakpoints(place.file, { line: 'count', condition: `frames == ${HITS}` });
    const total = await timeMs(session.continue);
    assert.equal(await session.evaluate('frames'), `${HITS}`);
    return total / HITS;
  });
  return [{ work: 'A false condition, local TCP', value: ms, unit: 'ms a hit', atMost: 1 }];
};

export default falseCondition;
