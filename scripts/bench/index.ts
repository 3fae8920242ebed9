// npm run bench [-- NAME...]: runs the cases in cases/ whose file names contain a NAME, or all.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename, join } from 'node:path';
import type { BenchCase } from './case';
import { formatMeasurement, meetsTarget } from './report';

const CASES = join(__dirname, 'cases');

async function main(filters: string[]): Promise<number> {
  const all = readdirSync(CASES)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => basename(file, '.ts'));
  const chosen = all.filter((name) => !filters.length || filters.some((f) => name.includes(f)));
  if (chosen.length === 0) {
    console.error(`No case matches ${filters.join(' or ')}. The cases: ${all.join(', ')}.`);
    return 2;
  }
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}`);
  const problems = [];
  for (const name of chosen) {
    console.log(`\n${name}`);
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- found at run time
      const run: BenchCase = require(join(CASES, name)).default;
      const measurements = await run();
      for (const measurement of measurements) console.log(formatMeasurement(measurement));
      if (!measurements.every(meetsTarget)) problems.push(`${name} missed a target`);
    } catch (error) {
      console.error(error);
      problems.push(`${name} failed`);
    }
  }
  console.log(`\n${problems.join('\n') || 'Every target was met.'}`);
  return problems.length > 0 ? 1 : 0;
}

// A case that failed may have left sockets open.
void main(process.argv.slice(2)).then((code) => process.exit(code));
