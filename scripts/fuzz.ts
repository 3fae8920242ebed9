// The long fuzz run. The tests make a short one of the same targets, in test/fuzz/targets/.
import { InvalidArgumentError, program } from 'commander';
import { readFileSync } from 'node:fs';
import { fuzz } from '../test/fuzz/fuzz';
import { findTargets, loadTarget } from '../test/fuzz/target';

const LONG_RUNS = 20_000;

interface Options {
  runs?: number;
  seed: number;
  replay?: string;
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

async function replay(file: string, saved: string): Promise<void> {
  const target = loadTarget(file);
  const [example] = await target.seeds();
  await target.run(typeof example === 'string' ? readFileSync(saved, 'utf8') : readFileSync(saved));
  console.log('It ran without an error.');
}

async function main(names: string[], options: Options): Promise<void> {
  const targets = findTargets();
  for (const name of names.length > 0 ? names : targets.keys()) {
    const file =
      targets.get(name) ??
      program.error(`There is no target ${name}. Choose from: ${[...targets.keys()].join(', ')}.`);
    if (options.replay) return replay(file, options.replay);
    try {
      const runs = await fuzz(file, {
        seed: options.seed,
        runs: options.runs ?? loadTarget(file).longRuns ?? LONG_RUNS,
      });
      console.log(
        `${name}: ${runs ? `${runs} inputs from seed ${options.seed}` : 'SKIPPED: no seeds'}`,
      );
    } catch (error) {
      console.error((error as Error).message);
      process.exitCode = 1;
    }
  }
}

void program
  .name('npm run fuzz --')
  .argument('[targets...]', 'default: all')
  .option('--runs <count>', 'inputs for each target; default: its own count', wholeNumber)
  .option('--seed <number>', 'repeats an earlier run', wholeNumber, Date.now() % 1e9)
  .option('--replay <file>', 'runs one saved input, in this process')
  .action(main)
  .parseAsync();
