import { antumbra, type Debugger, peer } from '../beside-gdb/debuggers';
import { busyProgram } from '../beside-gdb/programs';
import { medianStepMs, onDolphinAt } from '../beside-gdb/work';
import { type BenchCase, median } from '../case';

const TURNS = 3;

const step: BenchCase = async () => {
  const [place, gdb] = [await busyProgram(), await peer()];
  const measure = (tool: Debugger, transport: 'tcp' | 'unix', steps: number) =>
    onDolphinAt(tool, transport, place, ({ session }) => medianStepMs(session, steps));
  const [ours, theirs] = [[], []] as number[][];
  while (ours.length < TURNS) {
    theirs.push(await measure(gdb, 'unix', 300));
    ours.push(await measure(antumbra, 'unix', 300));
  }
  const gdbOnTcp = await measure(gdb, 'tcp', 3);
  return [
    {
      work: 'Step over + threads + stack + locals, Unix socket',
      value: median(ours),
      unit: 'ms',
      atMost: median(theirs) / 4,
      peer: median(theirs),
    },
    {
      work: 'The same over local TCP',
      value: await measure(antumbra, 'tcp', 300),
      unit: 'ms',
      atMost: gdbOnTcp / 100,
      peer: gdbOnTcp,
    },
  ];
};
export default step;
