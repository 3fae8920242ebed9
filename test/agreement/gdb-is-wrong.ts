import type { Difference } from './compare';
import type { RecordedStop } from './record';

/** What data.c's `midpoint` gives in some round. */
const isMiddleX = (x: number) => Math.abs((((x - 0.05) * 2 + 0.5) % 1) - 0.5) < 1e-4;

/** In tail-calls.c. At the entry, the parameters that we show are simply r3 and r4. */
const GCD_OPENING_LINE = 36;

const asFloat = (word: number) => new Float32Array(Uint32Array.of(word).buffer)[0] ?? NaN;

const TRUE_FLOATS: Record<string, (ours: number) => boolean> = {
  'midpoint middle.y': (y) => y === -0.5,
  'walk_data bits.real': isMiddleX,
  'walk_data bits.whole': (word) => isMiddleX(asFloat(word)),
};

/**
 * Each has a section of the same title in docs/gdb-differences.md. Where the source tells the true
 * value, a difference is excused only if ours is that.
 */
export const GDB_IS_WRONG: Record<string, (difference: Difference, stop: RecordedStop) => boolean> =
  {
    'Locals in a prologue': ({ depth, ours }, stop) =>
      depth === 0 && stop.inPrologue && ours === '<unavailable in the prologue>',
    'A member in a float register': ({ subject = '', ours }) =>
      TRUE_FLOATS[subject]?.(Number(ours)) ?? false,
    'An array whose length is optimized out': ({ subject, gdb, ours }) =>
      subject === 'sum_of_squares squares' && gdb === '0x0' && ours === '<optimized out>',
    'A reference to an object that is optimized out': ({ gdb, ours }) =>
      /^<synthetic pointer>: \{(<optimized out>(, )?)+\}$/.test(gdb) && ours === '<optimized out>',
    'An entry value in an inlined call': ({ subject = '', ours }, { frames }) =>
      ['noted_sum first', 'nested depth'].includes(subject) &&
      ours === frames.find(({ name }) => name === 'starts_inlined')?.locals.value,
    'A loop that starts at the entry': ({ subject = '', ours }, { frames: [top] }) =>
      /^gcd [ab]$/.test(subject) && (ours === '<optimized out>' || top?.line === GCD_OPENING_LINE),
    Thunks: ({ subject = '', ours }) => subject.includes('thunk to ') && ours === '(missing)',
    'A variable in CTR': ({ gdb, ours }) =>
      gdb.includes('Unable to access DWARF register number 66') &&
      /<(scale|offset|choose)\b/.test(ours),
  };
