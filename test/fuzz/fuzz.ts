import { mkdirSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { Worker } from 'node:worker_threads';
import { CACHE } from '../support/paths';
import { inputFor } from './mutate';
import { loadTarget } from './target';
import type { Job } from './worker';

const SHORT_RUNS = 300;
const WATCHDOG_MS = 100;

export interface FuzzOptions {
  /** Default: the target's short run. */
  runs?: number;
  seed?: number;
  /** For one input. Processor time, so that a busy machine makes no false finding. */
  cpuLimitMs?: number;
  memoryLimitMb?: number;
}

/** Resolves to the number of inputs tried. Rejects at the first finding, whose input it saves. */
export async function fuzz(file: string, options: FuzzOptions = {}): Promise<number> {
  const target = loadTarget(file);
  const { seed = 1, runs = target.shortRuns ?? SHORT_RUNS } = options;
  const corpus = { seeds: await target.seeds(), dictionary: target.dictionary ?? [], seed };
  if (corpus.seeds.length === 0) return 0;
  const progress = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
  const problem = await supervise({ file, corpus, runs, progress }, options);
  if (problem === undefined) return runs;
  const run = Atomics.load(progress, 0);
  const { name } = parse(file);
  if (run < 0) throw new Error(`${name} did not start: ${problem}`);
  const saved = join(CACHE, 'fuzz', `${name}-${seed}-${run}`);
  mkdirSync(parse(saved).dir, { recursive: true });
  writeFileSync(saved, inputFor(corpus, run));
  throw new Error(
    `${name}, input ${run}: ${problem}\nRepeat: npm run fuzz -- ${name} --replay ${saved}`,
  );
}

async function supervise(job: Job, options: FuzzOptions): Promise<string | undefined> {
  const { cpuLimitMs = 5000, memoryLimitMb = 512 } = options;
  const start = [require.resolve('tsx/cjs'), join(__dirname, 'worker.ts')]
    .map((path) => `require(${JSON.stringify(path)});`)
    .join('');
  const worker = new Worker(start, {
    eval: true,
    execArgv: [],
    workerData: job,
    // The stack is as small as the main thread's, where the product runs.
    resourceLimits: { maxOldGenerationSizeMb: memoryLimitMb, stackSizeMb: 1.2 },
  });
  let watchdog: NodeJS.Timeout | undefined;
  const problem = await new Promise<string | undefined>((resolve) => {
    const rssAtStart = process.memoryUsage.rss();
    let last = { run: -1, cpu: process.cpuUsage() };
    watchdog = setInterval(() => {
      const run = Atomics.load(job.progress, 0);
      if (run !== last.run || run < 0) last = { run, cpu: process.cpuUsage() };
      const { user, system } = process.cpuUsage(last.cpu);
      if (user + system > cpuLimitMs * 1000) resolve(`it ran for more than ${cpuLimitMs} ms`);
      // Buffers lie outside the heap, and so outside its limit.
      const grownMb = (process.memoryUsage.rss() - rssAtStart) / 2 ** 20;
      if (grownMb > 2 * memoryLimitMb) resolve('it ran out of memory');
    }, WATCHDOG_MS);
    worker.on('message', () => resolve(undefined));
    worker.on('error', (error: Error) => resolve(error.stack ?? String(error)));
    worker.on('exit', () => resolve('it waits for something that will never happen'));
  });
  clearInterval(watchdog);
  await worker.terminate();
  return problem;
}
