import { antumbra, peer } from '../beside-gdb/debuggers';
import { largeProgram, smallProgram } from '../beside-gdb/programs';
import { measureAttach } from '../beside-gdb/work';
import type { BenchCase } from '../case';

const attach: BenchCase = async () => {
  const [small, large, gdb] = [await smallProgram(), await largeProgram(), await peer()];
  const ours = await measureAttach(antumbra, 'unix', large);
  const theirs = await measureAttach(gdb, 'unix', large);
  return [
    {
      work: 'Attach to first breakpoint, small program, TCP',
      value: (await measureAttach(antumbra, 'tcp', small)).ms,
      unit: 'ms',
      atMost: 600,
      peer: (await measureAttach(gdb, 'tcp', small)).ms,
    },
    {
      work: 'Attach to first breakpoint, 16,000 functions, Unix socket',
      value: ours.ms,
      unit: 'ms',
      atMost: theirs.ms,
      peer: theirs.ms,
    },
    { work: 'Its peak memory', value: ours.mb, unit: 'MB', atMost: theirs.mb, peer: theirs.mb },
  ];
};

export default attach;
