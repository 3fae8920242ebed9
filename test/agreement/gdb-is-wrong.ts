import type { Difference } from './compare';

/** Each has a section of the same title in docs/gdb-differences.md. */
export const GDB_IS_WRONG: Record<string, (difference: Difference) => boolean> = {};
