import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeTree } from '../symbols/build/fixtures';
import { buildProgram, symbolsOf, writeSource } from '../support/toolchain';
import { inVsCode } from '../support/vscode/suite';

const SOURCE =
  'int *volatile nowhere;\nvoid hurt(void) {\n  *nowhere = 1;\n}\nint main(void) {\n  hurt();\n}\n';
let root: string;

async function prepare(): Promise<string> {
  const { elf } = await buildProgram(await writeSource('main.c', SOURCE));
  const pc = ((await symbolsOf(elf)).get('hurt') + 12).toString(16);
  root = writeTree({
    'main.c': SOURCE,
    'boot.elf': readFileSync(elf),
    'report.txt': `Exception (DSI) occurred!\nSRR0 ${pc} DAR 00000000\n`,
  });
  return root;
}

inVsCode('a crash that someone has sent', prepare, (step) => {
  step('opens from a selection, with no launch.json', async (code) => {
    await code.openFile('report.txt');
    await code.press('Control+a');
    await code.command('Antumbra: Open Crash or Save State');
    await code.choose('The Selection');
    await code.stoppedAt('hurt', 3);
    await code.stopDebugging();
  });

  step('saves a snapshot of a stop, and opens it from a file', async (code) => {
    await code.openFile('main.c');
    await code.startBy('Launch in Dolphin');
    await code.stoppedAt('hurt', 3);
    await code.command('Antumbra: Save Snapshot');
    await code.page.locator('.quick-input-title', { hasText: 'Save a snapshot' }).waitFor();
    await code.choice('boot.elf').waitFor();
    await code.press('Enter');
    await code.popUp('Saved snapshot.core').waitFor();
    await code.stopDebugging();
    await code.command('Antumbra: Open Crash or Save State');
    await code.choose('A File');
    await code.chooseFile('The crash or save state', join(root, 'snapshot.core'));
    await code.stoppedAt('hurt', 3);
    await code.status('Snapshot of Dolphin').waitFor();
  });
});
