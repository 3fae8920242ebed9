import assert from 'node:assert/strict';
import { antumbra, type Debugger, peer } from '../beside-gdb/debuggers';
import { busyProgram } from '../beside-gdb/programs';
import { onDolphinAt, type Place } from '../beside-gdb/work';
import { type BenchCase, timeMs } from '../case';

const HITS = 3000;

const withoutGuards: Debugger = {
  ...antumbra,
  attachArguments: (...args) => ({ ...antumbra.attachArguments(...args), conditionsInGame: false }),
};

function hitsASecond(tool: Debugger, transport: 'tcp' | 'unix', place: Place): Promise<number> {
  return onDolphinAt(tool, transport, place, async ({ session }) => {
    await session.setBreakpoints(place.file, { line: 'loop', condition: `frames == ${HITS}` });
    const total = await timeMs(session.continue);
    assert.equal(await session.evaluate('frames'), `${HITS}`);
    return (1000 * HITS) / total;
  });
}

const falseCondition: BenchCase = async () => {
  const [place, unit] = [await busyProgram(), 'hits a second'];
  const theirs = await hitsASecond(await peer(), 'unix', place);
  return [
    {
      work: 'A false condition with interrupts on, Unix socket',
      value: await hitsASecond(antumbra, 'unix', place),
      unit,
      atLeast: 2 * theirs,
      peer: theirs,
    },
    { work: 'The same over local TCP', value: await hitsASecond(antumbra, 'tcp', place), unit },
    {
      work: 'The same where the game cannot test it, Unix socket',
      value: await hitsASecond(withoutGuards, 'unix', place),
      unit,
    },
  ];
};
export default falseCondition;
