// npm run compare -- [--stops N] [--seed S] ELF...: our lines, frames and values against gdb's.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { survey } from '../test/agreement/survey';

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { stops: { type: 'string', default: '600' }, seed: { type: 'string', default: '1' } },
  });
  const [stops, seed] = [Number(values.stops), Number(values.seed)];
  if (!(stops >= 1) || !Number.isInteger(seed) || positionals.length === 0) {
    throw new Error('Usage: npm run compare -- [--stops N] [--seed S] ELF...');
  }
  let differences = 0;
  for (const path of positionals) {
    const found = await survey(resolve(process.env.INIT_CWD ?? '.', path), seed, stops);
    console.log(
      `${path}: ${found.stops} stops, ${found.frames} frames, ${found.values} values; ` +
        `${found.different.size} differ, ${found.withheld.size} withheld, ${found.unchecked.size} that only we show`,
    );
    for (const [subject, text] of found.different) console.log(`  differs  ${subject}, ${text}`);
    for (const [subject, text] of found.withheld) console.log(`  withheld ${subject}, ${text}`);
    for (const [subject, text] of found.unchecked) console.log(`  only we  ${subject}, ${text}`);
    differences += found.different.size;
  }
  return differences > 0 ? 1 : 0;
}

main().then(process.exit, (error: Error) => {
  console.error(error.message);
  process.exit(2);
});
