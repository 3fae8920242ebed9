import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { lineOf } from '../support/markers';
import { buildExampleMod } from '../support/mods';
import { ROOT } from '../support/paths';
import { temporaryFolder } from '../support/processes';
import { inVsCode } from '../support/vscode/suite';

const line = lineOf(join(ROOT, 'examples/mod/src/armour.cpp'), 'original');
const root = temporaryFolder();

async function builtMod(): Promise<string> {
  cpSync(join(ROOT, 'examples/mod/src'), join(root, 'src'), { recursive: true });
  buildExampleMod(join(root, 'build'));
  return root;
}

inVsCode('a mod with no launch.json', builtMod, (step) => {
  step('is recognised on F5, which asks for the disc and stops in the mod', async (code) => {
    await code.toggleBreakpoint('armour.cpp', line);
    await code.startBy(/Launch in Dolphin.*mod\.elf/);
    await code.chooseFile(/The game to boot/, join(root, 'build/game.dol'));
    await code.stoppedAt('hurtLess', line);
  });

  step('does not ask for the disc again', async (code) => {
    await code.stopDebugging();
    await code.startBy('Launch in Dolphin');
    await code.stoppedAt('hurtLess', line);
    await code.stopDebugging();
  });
});
