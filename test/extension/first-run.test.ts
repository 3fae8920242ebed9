// What a newcomer meets: nothing built, no Dolphin where it is looked for, and a mistyped address.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FREESTANDING, LINK_BARE } from '../../examples/demo/tools/compiler.mjs';
import { dolphinPath, freePort } from '../support/dolphin';
import { programPath } from '../support/paths';
import { buildObject, buildProgram, toolPath } from '../support/toolchain';
import { inVsCode } from '../support/vscode/suite';
import { startWiiModel } from '../support/wii-model';
import { writeTree } from '../symbols/build/fixtures';

const source = (lives) =>
  `int main(void) {\n  volatile int lives = ${lives};\n  for (;;) lives += 0;\n}\n`;
let root;

async function unbuiltProject(): Promise<string> {
  const start = await buildObject('runtime/crt0.S', { dwarf: false });
  const runtime = await buildObject('runtime/runtime.c', { dwarf: false });
  const flags = [
    ...FREESTANDING,
    ...LINK_BARE,
    '-g',
    '-T',
    programPath('runtime/link.ld'),
    start,
    runtime,
  ];
  return (root = writeTree({
    'main.c': source(3),
    Makefile: `boot.elf: main.c\n\t${toolPath('gcc')} ${flags.join(' ')} main.c -o boot.elf\n`,
    '.vscode/settings.json': JSON.stringify({ 'antumbra.dolphinPath': '/nowhere/dolphin-emu' }),
  }));
}

const setting = (name) =>
  JSON.parse(readFileSync(join(root, '.vscode/settings.json'), 'utf8'))[name];

inVsCode('a project that has never been built', unbuiltProject, (step) => {
  step('still answers F5 after saying that nothing is built, and runs the build', async (code) => {
    await code.toggleBreakpoint('main.c', 3);
    await code.press('F5');
    await code.popUp('No GameCube or Wii program').waitFor();
    writeFileSync(join(root, 'boot.elf'), readFileSync((await buildProgram('basic.c')).elf));
    await code.press('F5');
    await code.choice('Launch in Dolphin').waitFor();
    await code.press('Escape');
    writeFileSync(join(root, 'main.c'), source(4));
    await code
      .popUp('No GameCube or Wii program')
      .getByRole('button', { name: 'Run the Build' })
      .click();
    await code.choice(/Launch in Dolphin.*Builds, then boots boot\.elf/).waitFor();
  });

  step('offers to browse for Dolphin, remembers it, and goes on', async (code) => {
    await code.choose('Launch in Dolphin');
    await code.dialogButton('Browse for Dolphin').click();
    await code.chooseFile("Dolphin's executable", dolphinPath());
    await code.stoppedAt('main', 3);
    await code.row('Variables', /lives =\s*4$/).waitFor();
    assert.equal(setting('antumbra.dolphinPath'), dolphinPath());
  });

  step('has Live Watch and Modules open', async (code) => {
    await code.pane('Live Watch').getByText('Values here update').waitFor();
    await code.row('Modules', 'boot').waitFor();
  });

  step('builds again on Restart', async (code) => {
    writeFileSync(join(root, 'main.c'), source(5));
    await code.press('Control+Shift+F5');
    await code.row('Variables', /lives =\s*5$/).waitFor();
    await code.stopDebugging();
  });

  step("offers to change a Wii's address that leads nowhere", async (code) => {
    const wii = await startWiiModel(join(root, 'boot.elf'));
    try {
      await code.startBy('Attach to Wii');
      await code.page.locator('.quick-input-message', { hasText: 'wiiAddress' }).waitFor();
      await code.press('Escape');
      await code.openFile('main.c');
      await code.startBy('Attach to Wii');
      await code.answer('antumbra.wiiAddress', `127.0.0.1:${await freePort()}`);
      await code.dialogButton("Change the Wii's Address").click();
      await code.answer('antumbra.wiiAddress', wii.address);
      await code.stoppedAt('main', 3);
      await code.stopDebugging();
    } finally {
      await wii.stop();
    }
  });

  step('opens the disassembly at a stop with no source', async (code) => {
    const configuration = {
      name: 'At the entry',
      type: 'antumbra',
      request: 'launch',
      program: 'boot.elf',
      stopOnEntry: true,
    };
    writeFileSync(
      join(root, '.vscode/launch.json'),
      JSON.stringify({ configurations: [configuration] }),
    );
    await code.start('At the entry');
    await code.page
      .locator('.disassembly-view .monaco-list-row', { hasText: /0x80003100.*lis/ })
      .waitFor();
    await code.press('F5');
    await code.stoppedAt('main', 3);
    await code.stopDebugging();
  });

  step('opens the manual that comes with it', async (code) => {
    await code.command('Antumbra: Open the Manual');
    await code.page.locator('.tab', { hasText: /Preview README/ }).waitFor();
  });
});
