import { antumbra, type Debugger, peer } from '../beside-gdb/debuggers';
import { smallProgram } from '../beside-gdb/programs';
import { medianStepMs, onDolphinAt } from '../beside-gdb/work';
import type { BenchCase } from '../case';

const step: BenchCase = async () => {
  const [place, gdb] = [await smallProgram(), await peer()];
  const measure = (tool: Debugger, transport: 'tcp' | 'unix', steps: number) =>
    onDolphinAt(tool, transport, place, ({ session }) => medianStepMs(session, steps));
  const gdbOnUnix = await measure(gdb, 'unix', 300);
  return [
    {
      work: 'Step over + threads + stack + locals, local TCP',
      value: await measure(antumbra, 'tcp', 300),
      unit: 'ms',
      atMost: 5,
      peer: await measure(gdb, 'tcp', 6),
    },
    {
      work: 'The same over a Unix socket',
      value: await measure(antumbra, 'unix', 300),
      unit: 'ms',
      atMost: gdbOnUnix,
      peer: gdbOnUnix,
    },
  ];
};

export default step;
