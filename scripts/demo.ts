// npm run demo [-- --wii]: debugs the demo game through the adapter, as an editor would.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { copyDemo, runBuild } from '../test/support/game';
import { DEMO } from '../test/support/paths';
import { type Session, startAdapter } from '../test/support/session';
import { wiiStub } from '../test/support/stubs';
import { heading, showModules, showStack, showStop, showVariables } from './demo/display';

/** A copy of the demo, since the tour edits it. */
let project = DEMO;
const forest = () => join(project, 'src', 'forest', 'forest.cpp');
const cave = () => join(project, 'src', 'cave', 'cave.cpp');

async function breakInForest(session: Session): Promise<void> {
  heading('Set a breakpoint in forest.cpp, whose REL is not loaded yet');
  const [breakpoint] = await session.setBreakpoints(forest(), 'bite');
  console.log(`  Line ${breakpoint?.line}: ${breakpoint?.message}`);
}

async function start(wii: boolean): Promise<Session> {
  heading('Build a copy of the game in examples/demo');
  project = await copyDemo();
  const game = { elf: join(project, 'build', 'demo.elf') };
  if (wii) {
    heading('Attach to a MODEL of a Wii and its stub. This is not a console');
    const config = { cwd: project, stopOnEntry: false };
    return wiiStub().attach(game, { config, configure: breakInForest, wii: { realTime: true } });
  }
  heading('Launch it in Dolphin, with no window');
  const session = startAdapter();
  await session.begin('launch', { program: game.elf, cwd: project, headless: true }, breakInForest);
  return session;
}

async function tour(session: Session): Promise<void> {
  heading('Run until a wolf bites');
  showStop(await session.stopped());
  await showStack(session);
  await showModules(session);
  await showVariables(session);

  heading('Step over a line, then into the main program, then back out');
  showStop(await session.next(), 0);
  showStop(await session.stepIn(), 0);
  console.log(`  attacker.mName = ${await session.evaluate('attacker.mName')}`);
  console.log(`  forest::gBites = ${await session.evaluate('forest::gBites')}`);
  showStop(await session.stepOut(), 0);

  heading("Run on to the cave, a REL that takes the forest's address");
  await session.setBreakpoints(forest());
  showStop(await session.runTo(cave(), 'swoop'));
  await showModules(session);
  console.log(`  gWeather = ${await session.evaluate('gWeather')}`);

  heading('Edit the cave, build, and apply the change to the running game');
  const added = 'const char *mood = "startled";';
  writeFileSync(cave(), readFileSync(cave(), 'utf8').replace(/^.*@fly.*$/m, `  ${added}\n$&`));
  await runBuild(project);
  console.log(`  ${(await session.request('antumbra/applyChanges')).summary}`);
  showStop(
    await session.runTo(
      cave(),
      1 +
        readFileSync(cave(), 'utf8')
          .split('\n')
          .findIndex((line) => line.includes('@fly')),
    ),
  );
  console.log(`  mood = ${await session.evaluate('mood')}`);

  const printed = session.output('stdout').trimEnd();
  if (!printed) return;
  heading('What the game printed with OSReport');
  console.log(printed.replace(/^/gm, '  '));
}

async function main(args: string[]): Promise<void> {
  if (args.some((arg) => arg !== '--wii')) throw new Error('Usage: npm run demo [-- --wii]');
  const session = await start(args.includes('--wii'));
  await tour(session).finally(() => session.close());

  heading('Do the same in VS Code');
  console.log(`  1. npm run package, and install the .vsix with "Extensions: Install from VSIX".
  2. Open the folder ${relative('.', DEMO)}.
  3. Click in the margin beside gBites++ in src/forest/forest.cpp, and press F5.`);
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
