// Takes the README's picture in real VS Code: the demo game, stopped inside a REL.
import { join } from 'node:path';
import { copyDemo, demoSource } from '../test/support/game';
import { lineOf } from '../test/support/markers';
import { ROOT } from '../test/support/paths';
import { startVsCode } from '../test/support/vscode/server';
import type { Workbench } from '../test/support/vscode/workbench';

const picture = join(ROOT, 'docs/images/stop-in-a-rel.png');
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

async function arrange(code: Workbench): Promise<void> {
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
}

async function main(): Promise<void> {
  const settings = {
    'debug.toolBarLocation': 'commandCenter',
    'editor.stickyScroll.enabled': false,
  };
  const [vscode, demo] = await Promise.all([startVsCode(settings), copyDemo()]);
  try {
    const code = await vscode.open(demo);
    await arrange(code);
    await code.page.screenshot({ path: picture });
    await code.stopDebugging();
    console.log(`Wrote ${picture}`);
  } finally {
    await vscode.stop();
  }
}

void main();
