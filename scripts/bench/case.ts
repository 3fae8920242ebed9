/** One figure. A file in cases/ default-exports a `BenchCase` that gives some. */
export interface Measurement {
  /** What was measured, as a row's title. */
  work: string;
  value: number;
  /** Such as `ms`, `MB` or `round trips`. */
  unit: string;
  /** Leave both out for a figure that is only reported. */
  atMost?: number;
  atLeast?: number;
  /** The same work done by gdb, in the same unit. */
  peer?: number;
  note?: string;
}

export type BenchCase = () => Promise<Measurement[]>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export async function timeMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function medianMs(runs: number, work: () => unknown): Promise<number> {
  const times = [];
  for (let run = 0; run < runs; run++) times.push(await timeMs(work));
  return median(times);
}
