// Takes the manual's pictures in real VS Code.
import { copyFileSync, cpSync } from 'node:fs';
import { compile } from '../examples/demo/tools/compiler.mjs';
import { join } from 'node:path';
import { copyDemo, demoSource } from '../test/support/game';
import { lineOf } from '../test/support/markers';
import { buildExampleMod } from '../test/support/mods';
import { ROOT } from '../test/support/paths';
import { buildProgram } from '../test/support/toolchain';
import { startVsCode } from '../test/support/vscode/server';
import type { Workbench } from '../test/support/vscode/workbench';
import { writeTree } from '../test/symbols/build/fixtures';

const picture = (name: string): { path: string } => ({
  path: join(ROOT, `docs/images/${name}.png`),
});
const SMALL = { width: 1100, height: 620 };
const line = lineOf(demoSource('forest/forest.cpp'), 'rest');

async function drag(code: Workbench, from: [number, number], to: [number, number]): Promise<void> {
  await code.page.mouse.move(...from);
  await code.page.mouse.down();
  await code.page.mouse.move(...to);
  await code.page.mouse.up();
}

/** Moves the top edge of a section of the side bar. */
async function placePane(code: Workbench, title: string, top: number): Promise<void> {
  const box = await code.pane(title).boundingBox();
  if (box) await drag(code, [200, box.y], [200, top]);
}

async function demo(code: Workbench): Promise<void> {
  await code.toggleBreakpoint('forest.cpp', line);
  await code.start('Launch the demo in Dolphin');
  await code.stoppedAt('Wolf::bite', line);
  await code.command('View: Toggle Panel Visibility');
  await code.showOnly('Variables', 'Call Stack', 'Live Watch', 'Modules');
  for (const expression of ['gWorld.mFrame', 'gWorld.mPlayer.mHealth']) {
    await code.command('Antumbra: Add Live Watch Expression');
    await code.answer('An expression to watch', expression);
  }
  await code.row('Live Watch', 'mHealth = 95').waitFor();
  await code.press('F5');
  await code.row('Live Watch', 'mHealth = 89').waitFor();
  await code.row('Variables', /damage =\s*6$/).waitFor();

  await code.page.setViewportSize({ width: 1400, height: 940 });
  await drag(code, [348, 500], [520, 500]);
  await placePane(code, 'Call Stack', 292);
  await placePane(code, 'Live Watch', 512);
  await placePane(code, 'Modules', 654);
  await code.command('Antumbra: Show Unloaded Modules');
  await code.row('Modules', 'cave').waitFor();
  await code.expand('Modules', 'forest');
  await code.expand('Modules', 'Globals');
  await code.openFile('forest.cpp', line);
  await code.line(/damage\s=\s6/).waitFor();
  await code.page.mouse.move(1300, 800);
  await code.page.screenshot(picture('stop-in-a-rel'));
  await code.pane('Live Watch').screenshot(picture('live-watch'));
  await code.pane('Modules').screenshot(picture('modules'));
  await code.stopDebugging();
}

const CRASH = `struct Enemy {
  int health;
};

static struct Enemy *enemies[4];

static void attack(struct Enemy *enemy, int damage) {
  enemy->health = damage;
}

int main(void) {
  attack(enemies[2], 5);
  return 0;
}
`;

async function homebrewProject(): Promise<string> {
  const root = join(writeTree({ 'game/source/main.c': CRASH }), 'game');
  const object = join(root, '..', 'main.o');
  await compile(join('source', 'main.c'), object, ['-g'], root);
  copyFileSync((await buildProgram([], { objects: [object] })).elf, join(root, 'boot.elf'));
  return root;
}

async function homebrew(code: Workbench): Promise<void> {
  const prompt = code.page.locator('.quick-input-widget');
  await code.page.setViewportSize(SMALL);
  await code.openFile('main.c');
  await code.press('F5');
  await code.choice('Attach to Wii').waitFor();
  await prompt.screenshot(picture('choose'));
  await code.choose('Attach to Wii');
  await code.page.locator('.quick-input-message', { hasText: 'wiiAddress' }).waitFor();
  await prompt.screenshot(picture('wii'));
  await code.press('Escape');
  await prompt.waitFor({ state: 'hidden' });
  await code.openFile('main.c');
  await code.press('F5');
  await code.choose('Launch in Dolphin');
  await code.stoppedAt('attack', 8);
  await still(code, 'crash');
}

function modProject(): string {
  const root = join(writeTree({}), 'mod');
  cpSync(join(ROOT, 'examples/mod/src'), join(root, 'src'), { recursive: true });
  buildExampleMod(join(root, 'build'));
  return root;
}

async function mod(code: Workbench, root: string): Promise<void> {
  const stop = lineOf(join(root, 'src/armour.cpp'), 'original');
  await code.page.setViewportSize(SMALL);
  await code.toggleBreakpoint('armour.cpp', stop);
  await code.press('F5');
  await code.choose('Launch in Dolphin');
  await code.chooseFile('The game to boot', join(root, 'build/game.dol'));
  await code.stoppedAt('hurtLess', stop);
  await still(code, 'mod');
}

async function still(code: Workbench, name: string): Promise<void> {
  await code.command('Notifications: Clear All Notifications');
  await code.command('View: Toggle Panel Visibility');
  await code.showOnly('Variables', 'Call Stack');
  await code.row('Variables', /damage =/).waitFor();
  await code.page.mouse.move(1000, 560);
  await code.page.screenshot(picture(name));
  await code.stopDebugging();
}

async function main(): Promise<void> {
  const settings = {
    'debug.toolBarLocation': 'commandCenter',
    'editor.stickyScroll.enabled': false,
  };
  const vscode = await startVsCode(settings);
  try {
    await demo(await vscode.open(await copyDemo()));
    await homebrew(await vscode.open(await homebrewProject()));
    const root = modProject();
    await mod(await vscode.open(root), root);
  } finally {
    await vscode.stop();
  }
}

void main();
