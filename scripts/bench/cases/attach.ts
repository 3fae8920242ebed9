import { antumbra, antumbraUncached, peer } from '../beside-gdb/debuggers';
import { largeProgram, smallProgram } from '../beside-gdb/programs';
import { measureAttaches } from '../beside-gdb/work';
import type { BenchCase } from '../case';

const attach: BenchCase = async () => {
  const [small, large, gdb] = [await smallProgram(), await largeProgram(), await peer()];
  const [first, ours, theirs] = await measureAttaches(
    [antumbraUncached, antumbra, gdb],
    'unix',
    large,
  );
  const [oursSmall, theirsSmall] = await measureAttaches([antumbra, gdb], 'tcp', small);
  return [
    {
      work: 'Attach to first breakpoint, small program, TCP',
      value: oursSmall.ms,
      unit: 'ms',
      atMost: theirsSmall.ms / 4,
      peer: theirsSmall.ms,
    },
    {
      work: 'Attach to first breakpoint, 16,000 functions, Unix socket',
      value: ours.ms,
      unit: 'ms',
      atMost: theirs.ms,
      peer: theirs.ms,
    },
    { work: 'Its peak memory', value: ours.mb, unit: 'MB', atMost: theirs.mb, peer: theirs.mb },
    { work: 'The same attach, with no code cache yet', value: first.ms, unit: 'ms' },
  ];
};

export default attach;
