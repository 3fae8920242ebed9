// npm run soak [-- --actions N --seed S --stub dolphin|wii]: a long session of random actions.
import { parseArgs } from 'node:util';
import { dolphinStub, wiiStub } from '../test/support/stubs';
import { soak } from './soak/soak';

const STUBS = { dolphin: dolphinStub, wii: wiiStub };
/** Over the second half of the run, in which compiled code and bounded caches add about 2 MB. */
const ALLOWED_GROWTH_MB = 3;

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      actions: { type: 'string', default: '10000' },
      seed: { type: 'string', default: '1' },
      stub: { type: 'string' },
    },
  });
  const [actions, seed] = [Number(values.actions), Number(values.seed)];
  const chosen = Object.entries(STUBS).filter(([name]) => (values.stub ?? name) === name);
  if (!(actions >= 4) || !Number.isInteger(seed) || chosen.length === 0) {
    throw new Error('Usage: npm run soak -- [--actions N] [--seed S] [--stub dolphin|wii]');
  }
  for (const [, create] of chosen) {
    const stub = create();
    console.log(`${actions} actions on ${stub.name}, seed ${seed}`);
    const { stops, guards, result, memory } = await soak(stub, seed, actions);
    console.log(
      `  ${stops} stops, ${guards} guards; the game ended as it does undebugged: ${result}`,
    );
    console.log(
      `  Live heap after each quarter: ${memory.map((mb) => mb.toFixed(1)).join(', ')} MB`,
    );
    const [, halfway = 0, , end = 0] = memory;
    if (!(end - halfway <= ALLOWED_GROWTH_MB)) throw new Error('Memory keeps growing.');
  }
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
