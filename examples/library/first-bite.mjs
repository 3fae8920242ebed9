// Waits for a wolf of the demo game to bite, looks around, and heals the player.
//
//   node first-bite.mjs ../demo/build/demo.elf [TARGET]
import { openProgram } from 'antumbra';

const [path, target] = process.argv.slice(2);
const program = await openProgram(path);

const health = program.type('Player').members.find(({ name }) => name === 'mHealth');
console.log(`Player::mHealth is at offset ${health.offset}`);

const game = await program.connect(target, { waitForTarget: 10 });
try {
  // Wolves live in a module, so this breakpoint waits until the forest is loaded.
  await game.setBreakpoint('Wolf::bite');
  await game.resume();
  const stop = await game.waitForStop({ timeoutMs: 30_000 });
  console.log(`Stopped in ${stop.stack[0].name}`);

  const modules = await game.modules();
  console.log(`Loaded: ${modules.map(({ name }) => name).join(', ')}`);

  const wolf = await game.read('*this');
  console.log(`${wolf.mName} is ${wolf.mMood}`);

  await game.write('gWorld.mPlayer.mHealth', 999);
  console.log(`${await game.read('prey.mName')} has ${await game.read('prey.mHealth')} health`);
} finally {
  await game.detach();
}
