import assert from 'node:assert/strict';
import { copyDemo, demoSource } from '../support/game';
import { lineOf } from '../support/markers';
import { inVsCode } from '../support/vscode/suite';
import type { Workbench } from '../support/vscode/workbench';

const bite = lineOf(demoSource('forest/forest.cpp'), 'bite');

async function watchLive(code: Workbench, expression: string): Promise<void> {
  await code.command('Antumbra: Add Live Watch Expression');
  await code.answer('An expression to watch', expression);
}

/** Waits until Live Watch shows the game `count` frames further on. */
async function playFrames(code: Workbench, count: number): Promise<void> {
  const row = code.row('Live Watch', /mFrame = \d+/);
  const frame = async () => Number(/= (\d+)/.exec(await row.innerText())?.[1]);
  for (let now = await frame(), end = now + count; now < end; now = await frame()) {
    await code.row('Live Watch', new RegExp(`mFrame = (?!${now}\\D)\\d+`)).waitFor();
  }
}

inVsCode('the demo in VS Code', copyDemo, (step) => {
  step('builds, launches and stops inside a REL on F5', async (code) => {
    await code.toggleBreakpoint('forest.cpp', bite);
    await code.start('Launch the demo in Dolphin');
    await code.stoppedAt('Wolf::bite', bite);
    await code.row('Variables', /damage =\s*5$/).waitFor();
    await code.status(/Dolphin · .*\d ms/).waitFor();
  });

  step('steps, with values inline', async (code) => {
    await code.line(/int\sdamage.*gBites\s=\s0/).waitFor();
    await code.press('F10');
    await code.stoppedAt('Wolf::bite', bite + 1);
    await code.line(/int\sdamage.*gBites\s=\s1/).waitFor();
  });

  step('toggles hex', async (code) => {
    await code.command('Antumbra: Toggle Hexadecimal');
    await code.row('Variables', /damage =\s*0x5$/).waitFor();
    await code.command('Antumbra: Toggle Hexadecimal');
    await code.row('Variables', /damage =\s*5$/).waitFor();
  });

  step('shows the disassembly', async (code) => {
    await code.menu(code.row('Call Stack', 'Wolf::bite'), 'Open Disassembly View');
    const rows = code.page.locator('.disassembly-view .monaco-list-row');
    await rows.filter({ hasText: /0x80.*\bbl\s.*Player::hurt/ }).waitFor();
  });

  step('pins what a local refers to in Live Watch', async (code) => {
    await code.command('View: Close Editor');
    await code.editorShows(/gBites/);
    await code.menu(code.row('Variables', 'prey ='), 'Add to Live Watch');
    const pinned = code.row('Live Watch', /\*\(Player ?\*\)0x80\w+ = .*Wren/);
    await code.menu(pinned, 'Remove Expression');
    await pinned.waitFor({ state: 'detached' });
  });

  step("lists a module's symbols, sections, imports and globals", async (code) => {
    await code.showOnly('Modules');
    await code.expand('Modules', /forest\s*id 1 · 0x80800000/);
    await code.row('Modules', /Symbols\s*forest\.plf · DWARF/).waitFor();
    for (const group of ['Globals', 'Imports', 'Sections']) await code.expand('Modules', group);
    await code.row('Modules', /\.text\s*0x8080\w+ · 0x\w+ bytes/).waitFor();
    await code.row('Modules', /demo.*id 0/).waitFor();
    await code.row('Modules', /gBites = 1\s*int/).waitFor();
    await code.expand('Modules', 'sPack');
    await code.row('Modules', /\[1\] = .*Birch/).waitFor();
  });

  step("opens a global's memory and source, and adds it to Watch", async (code) => {
    await code.menu(code.row('Modules', 'gWeather'), 'View Memory');
    await code
      .webview()
      .locator('.row', { hasText: /gWeather/ })
      .first()
      .waitFor();
    await code.menu(code.row('Modules', 'gBites'), 'Open Source');
    await code.editorShows(/^int\sgBites;/);
    await code.menu(code.row('Modules', 'gBites'), 'Add to Watch');
    await code.showOnly('Watch', 'Modules');
    await code.row('Watch', /forest::gBites =\s*1$/).waitFor();
  });

  step('breaks on the load of a module that is not loaded', async (code) => {
    await code.showOnly('Modules');
    assert.equal(await code.row('Modules', 'cave').count(), 0);
    await code.command('Antumbra: Show Unloaded Modules');
    await code.menu(code.row('Modules', /cave\s*id 2 · not loaded/), 'Break on Load');
    await code.row('Modules', /cave.*breaks on load/).waitFor();
    await code.command('Remove All Breakpoints');
    await code.press('F5');
    await code.row('Modules', /cave\s*id 2 · 0x80800000/).waitFor();
    await code.row('Modules', /gBites.*not loaded/).waitFor();
    await code.page.locator('.debug-toolbar [aria-label^="Continue"]').waitFor();
    await code.menu(code.row('Modules', /cave\s*id 2/), 'Do Not Break on Load');
    await code.row('Modules', /cave\s*id 2 · 0x80800000$/).waitFor();
  });

  step('updates Live Watch while the game runs', async (code) => {
    await code.showOnly('Live Watch');
    await watchLive(code, 'gWorld.mFrame');
    await watchLive(code, 'gWorld.mPlayer');
    await code.expand('Live Watch', 'gWorld.mPlayer');
    await code.press('F5');
    await playFrames(code, 30);
    await code.row('Live Watch', 'mFrame').locator('.highlight').waitFor();
    await code.row('Live Watch', 'MAX_HEALTH = 100').waitFor();
    assert.equal(await code.row('Live Watch', 'MAX_HEALTH').locator('.highlight').count(), 0);
    await code.page.locator('.debug-toolbar [aria-label^="Pause"]').waitFor();
  });

  step('sets and freezes a value, and keeps it for the next session', async (code) => {
    await code.menu(code.row('Live Watch', /^\s*mCoins =/), 'Freeze Value');
    // The new row offers Set Value only once it has a value.
    await code.menu(code.row('Live Watch', /mPlayer\.mCoins = \d+\s*\(frozen/), 'Set Value');
    await code.answer('New value', '7000');
    await code.row('Live Watch', /mPlayer\.mCoins = 7000\s*\(frozen/).waitFor();

    await code.stopDebugging();
    await code.row('Live Watch', /mPlayer\.mCoins\s*\(frozen/).waitFor();
    await code.press('F5');
    await code.row('Live Watch', /mPlayer\.mCoins = 7000\s*\(frozen/).waitFor();
    // VS Code reports an error for a session that is stopped while it is still being set up.
    await playFrames(code, 1);
    await code.stopDebugging();
  });

  step('runs the doctor', async (code) => {
    await code.command('Antumbra: Check the Build');
    await code.line(/ok\s.*dolphin-emu/).waitFor();
  });
});
