import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { ROOT } from '../support/paths';
import { startChild } from '../support/processes';

async function runDemo(...args: string[]): Promise<string> {
  const demo = startChild(process.execPath, ['-r', 'tsx/cjs', 'scripts/demo.ts', ...args], {
    cwd: ROOT,
  });
  const output = await text(demo.process.stdout);
  assert.equal((await demo.exited).code, 0, demo.stderr());
  assert.match(output, /Stopped \(breakpoint\) in Wolf::bite[^]*gWeather = \S+ "misty"/);
  assert.match(output, /Stopped \(breakpoint\) in Bat::update[^]*gWeather = \S+ "dripping"/);
  assert.match(output, /Applied the changes to Bat::update[^]*mood = \S+ "startled"/);
  assert.match(output, /press F5/);
  return output;
}

describe('npm run demo', () => {
  it('stops in both RELs on Dolphin, and shows what the game printed', async () => {
    assert.match(await runDemo(), /Wren sets out at speed 0\.25/);
  });

  it('does the same on the Wii model, and says that it is one', async () => {
    assert.match(await runDemo('--wii'), /This is not a console/);
  });
});
