// Feeds inputs to one target, in a thread that can be stopped from outside.
import { parentPort, workerData } from 'node:worker_threads';
import { UserError } from '../../adapter/engine/game/errors';
import { TargetError } from '../../gdb-proxy/errors';
import { SymbolError } from '../../symbols/errors';
import { type Corpus, inputFor } from './mutate';
import { loadTarget } from './target';

export interface Job {
  file: string;
  corpus: Corpus;
  runs: number;
  /** Shared with the watchdog: the number of the input in hand, or -1 before the first. */
  progress: Int32Array;
}

async function work({ file, corpus, runs, progress }: Job): Promise<void> {
  const target = loadTarget(file);
  for (let run = 0; run < runs; run++) {
    Atomics.store(progress, 0, run);
    try {
      await target.run(inputFor(corpus, run));
    } catch (error) {
      if (![SymbolError, TargetError, UserError].some((kind) => error instanceof kind)) throw error;
    }
  }
  parentPort?.postMessage('done');
}

void work(workerData as Job);
