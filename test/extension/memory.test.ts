import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { lineOf } from '../support/markers';
import { buildHeaps, HEAPS } from '../support/memory';
import { programPath } from '../support/paths';
import { inVsCode } from '../support/vscode/suite';
import type { Workbench } from '../support/vscode/workbench';
import { writeTree } from '../symbols/build/fixtures';

async function prepare(): Promise<string> {
  const program = '${workspaceFolder}/game.elf';
  return writeTree({
    'heaps.cpp': readFileSync(programPath(HEAPS)),
    'game.elf': readFileSync((await buildHeaps()).elf),
    '.vscode/launch.json': JSON.stringify({
      configurations: [{ name: 'Heaps', type: 'antumbra', request: 'launch', program }],
    }),
  });
}

const row = (code: Workbench, text: RegExp) => code.webview().locator('.row', { hasText: text });

inVsCode("the game's memory", prepare, (step) => {
  step('counts the objects of each heap', async (code) => {
    await code.toggleBreakpoint('heaps.cpp', lineOf(HEAPS, 'heal'));
    await code.start('Heaps');
    await code.stoppedAt('heal', lineOf(HEAPS, 'heal'));
    await code.showOnly('Heaps', 'Live Watch', 'Call Stack');
    await code.expand('Heaps', /JKRExpHeap.*21% of 5\d+ B, largest free 4096 B/);
    await code.row('Heaps', /Wolf\s*2 in 64 B/).waitFor();
  });

  step('names an address', async (code) => {
    await code.command('Antumbra: What Is at This Address?');
    await code.answer('to name', 'gFreed');
    await code.popUp('has been freed').waitFor();
  });

  step('opens at an expression, with labels, and text as text', async (code) => {
    await code.command('Antumbra: View Memory');
    await code.answer('to view the memory at', 'gWorld.mPlayer');
    await row(code, /00033039.*\.mCoins/).waitFor();
    await row(code, /<b>U|Umbral|<\/b>/)
      .first()
      .waitFor();
    assert.equal(await code.webview().locator('b').count(), 0);
    await code.webview().locator('.status', { hasText: 'gWorld.mPlayer.mCoins' }).waitFor();
  });

  step('edits a cell by keyboard, and watches it under a label', async (code) => {
    await code.webview().locator('.cursor').click();
    await code.page.keyboard.type('00030063\n');
    await row(code, /00030063/).waitFor();
    await code.press('Insert');
    await code.menu(code.row('Live Watch', /196707/), 'Set Label');
    await code.answer('A label for', 'coins and health');
    await code.row('Live Watch', /coins and health = 196707/).waitFor();
  });

  step('searches, and follows a pointer', async (code) => {
    await code.command('Antumbra: Search Memory');
    await code.webview().getByLabel('What to look for').selectOption('pointer');
    await code.webview().getByLabel('Value to look for').fill('gWorld.mActors[1]');
    await code.press('Enter');
    await code
      .webview()
      .locator('.matches .row', { hasText: 'gWorld.mActors[1]' })
      .getByRole('button')
      .first()
      .click();
    await code.press('Shift+Enter');
    await code.webview().locator('.status', { hasText: 'Wolf' }).waitFor();
  });

  step('marks what changes as the game runs, and breaks on a write', async (code) => {
    await code.webview().getByLabel('Go to', { exact: true }).fill('gWorld');
    await code.press('Enter');
    await code.webview().locator('.status', { hasText: 'gWorld.mFrame' }).waitFor();
    await code.command('Remove All Breakpoints');
    await code.command('Debug: Continue');
    await code.webview().locator('.cursor.changed').waitFor();
    await code.webview().getByRole('button', { name: 'Break on Write' }).click();
    await code
      .pane('Call Stack')
      .getByText(/was set to/)
      .waitFor();
    await code.webview().locator('.cursor.watched').waitFor();
    await code.webview().getByRole('button', { name: 'Break on Write' }).click();
    await code.webview().locator('.cursor:not(.watched)').waitFor();
  });

  step('profiles from the toolbar', async (code) => {
    await code.command('Debug: Continue');
    await code.page.locator('.debug-toolbar').getByLabel('Start Profiling').click();
    const changes = code.webview().locator('.cursor');
    for (let seen = 0; seen < 3; seen++)
      await changes.filter({ hasNotText: await changes.innerText() }).waitFor();
    await code.page.locator('.debug-toolbar').getByLabel('Stop Profiling').click();
    await code.page.locator('.tab', { hasText: '.cpuprofile' }).waitFor();
    await code.webview().getByText('(idle)').first().waitFor();
  });
});
