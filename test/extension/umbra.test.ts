import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { writeDisc } from '../adapter/launch/media';
import { startDolphin } from '../support/dolphin';
import { startLink } from '../support/link';
import { lineOf } from '../support/markers';
import { programPath } from '../support/paths';
import { temporaryFolder } from '../support/processes';
import { buildProgram } from '../support/toolchain';
import { inVsCode, sharedVsCode } from '../support/vscode/suite';
import type { Workbench } from '../support/vscode/workbench';
import { startWiiModel } from '../support/wii-model';

const line = lineOf('basic.c', 'add-return');

function writeFiles(root: string, files: Record<string, string | object>): string {
  for (const [file, content] of Object.entries(files)) {
    fs.mkdirSync(join(root, file, '..'), { recursive: true });
    const isData = typeof content === 'string' || Buffer.isBuffer(content);
    fs.writeFileSync(join(root, file), isData ? content : JSON.stringify(content));
  }
  return root;
}

/** A small program laid out as an umbra tree, with its rebuilt disc. */
async function umbraTree(files: Record<string, object> = {}): Promise<string> {
  const { elf } = await buildProgram('basic.c');
  const root = writeFiles(temporaryFolder(), {
    'config/GZ2E01/config.yml': 'name: framework\n',
    'build/GZ2E01/framework.elf': fs.readFileSync(elf),
    'src/basic.c': fs.readFileSync(programPath('basic.c')),
    ...files,
  });
  await writeDisc(elf, 'GZ2E01', join(root, 'mymod-GZ2E01.iso'));
  return root;
}

async function expectStop(code: Workbench): Promise<void> {
  await code.stoppedAt('add', line);
  await code.row('Variables', /sum =\s*25$/).waitFor();
}

let bareTree: string;
const withNoLaunchJson = async () => (bareTree = await umbraTree());

inVsCode('an umbra tree with no launch.json', withNoLaunchJson, (step) => {
  step('offers three ways on F5, and boots the disc', async (code) => {
    await code.toggleBreakpoint('basic.c', line);
    await code.press('F5');
    await code.choice('Attach to Dolphin').waitFor();
    await code.choose(/Launch in Dolphin.*framework\.elf.*mymod-GZ2E01\.iso/);
    await expectStop(code);
    await code.status(/Dolphin · GZ2E01 ·/).waitFor();
  });

  step('goes on showing the game after a restart that a broken build refuses', async (code) => {
    const program = join(bareTree, 'build/GZ2E01/framework.elf');
    fs.renameSync(program, `${program}.away`);
    await code.press('Control+Shift+F5');
    await code.popUp(/not restarted.*framework\.elf/).waitFor();
    fs.renameSync(`${program}.away`, program);
    await code.status(/Dolphin · GZ2E01 ·/).waitFor();
    await code.stopDebugging();
  });

  step('runs past the breakpoint on Run Without Debugging', async (code) => {
    await code.press('Control+F5');
    await code.choose('Launch in Dolphin');
    await code.command('Antumbra: Add Live Watch Expression');
    await code.answer('An expression to watch', 'ticks');
    await code.row('Live Watch', /ticks = [1-9]/).waitFor();
    await code.stopDebugging();
  });

  step(
    "asks once for the Wii's address, and says that its values wait for a stop",
    async (code) => {
      const wii = await startWiiModel((await buildProgram('basic.c')).elf);
      try {
        await code.startBy('Attach to Wii');
        await code.answer('antumbra.wiiAddress', wii.address);
        await expectStop(code);
        await code.stopDebugging();
        await wii.idle();

        await code.press('F5');
        await code.choice('Attach to Wii').waitFor();
        await code.press('Enter');
        await expectStop(code);
        await code.command('Antumbra: Add Live Watch Expression');
        await code.answer('An expression to watch', 'origin');
        await code.row('Live Watch', 'origin = {x: 3, y: 4}').waitFor();
        await code.command('Remove All Breakpoints');
        await code.press('F5');
        await code.pane('Live Watch').getByText('Values refresh at each stop').waitFor();
        await code.stopDebugging();
      } finally {
        await wii.stop();
      }
    },
  );
});

/** The keys and prompts of umbra's own launch.json. Its `debugInfo` is not built by default. */
const umbraLaunchJson = {
  version: '0.2.0',
  configurations: [
    {
      name: 'Penumbra: Attach to Dolphin',
      type: 'penumbra',
      request: 'attach',
      program: '${workspaceFolder}/build/${input:gameId}/framework.elf',
      debugInfo: '${workspaceFolder}/build/${input:gameId}/debug_info.o',
      target: '${input:dolphinAddress}:${input:gdbPort}',
    },
  ],
  inputs: Object.entries({ gameId: 'GZ2E01', dolphinAddress: '127.0.0.1', gdbPort: '' }).map(
    ([id, value]) => ({ id, type: 'promptString', description: id, default: value }),
  ),
};

async function startUmbraConfiguration(code: Workbench, port: string): Promise<void> {
  await code.start('Penumbra: Attach to Dolphin');
  await code.answer('gameId');
  await code.answer('dolphinAddress');
  await code.answer('gdbPort', port);
}

async function debugWithUmbraConfiguration(code: Workbench): Promise<void> {
  const dolphin = await startDolphin((await buildProgram('basic.c')).elf);
  const link = await startLink(dolphin.address);
  try {
    await code.toggleBreakpoint('basic.c', line);
    await startUmbraConfiguration(code, link.address.split(':')[1] ?? '');
    await expectStop(code);
    assert.equal(
      await code.page
        .locator('.repl')
        .getByText(/debug_info\.o/)
        .count(),
      0,
    );
    await code.stopDebugging();
  } finally {
    await link.close();
    await dolphin.stop();
  }
}

const withLaunchJson = () => umbraTree({ '.vscode/launch.json': umbraLaunchJson });

inVsCode("umbra's launch.json", withLaunchJson, (step) => {
  step('attaches as it is', debugWithUmbraConfiguration);
});

/** Claims the `penumbra` type as the real extension does, and tells when it is used. */
async function installPenumbraStandIn(): Promise<void> {
  const cwd = writeFiles(temporaryFolder(), {
    'package.json': {
      ...{ name: 'penumbra-stand-in', publisher: 'test', version: '0.0.1', main: 'main.js' },
      engines: { vscode: '^1.80.0' },
      files: ['main.js'],
      activationEvents: ['onStartupFinished'],
      contributes: { debuggers: [{ type: 'penumbra', label: 'Penumbra' }] },
    },
    'main.js': `const { debug, window } = require('vscode');
      exports.activate = () => {
        debug.registerDebugAdapterDescriptorFactory('penumbra', {
          createDebugAdapterDescriptor: () => void window.setStatusBarMessage('Stand-in used'),
        });
        window.setStatusBarMessage('Stand-in active');
      };`,
  });
  const packagePath = join(temporaryFolder(), 'stand-in.vsix');
  const quiet = { dependencies: false, allowMissingRepository: true, skipLicense: true };
  await createVSIX({ cwd, packagePath, ...quiet });
  await (await sharedVsCode()).install(packagePath);
}

const besidePenumbra = () => installPenumbraStandIn().then(withLaunchJson);

inVsCode("beside penumbra's own extension", besidePenumbra, (step) => {
  step("still runs umbra's configuration", async (code) => {
    await code.status('Stand-in active').waitFor();
    await debugWithUmbraConfiguration(code);
    assert.equal(await code.status('Stand-in used').count(), 0);
  });

  step('leaves it to penumbra when the setting says so', async (code) => {
    await code.command('Preferences: Open Workspace Settings');
    // The editor empties its search box as it loads, and a search by words fills the list twice.
    await code.page.locator('.settings-editor .setting-item-contents').first().waitFor();
    await code.page.locator('.settings-editor .suggest-input-container').click();
    await code.page.keyboard.insertText('@id:antumbra.replacePenumbra');
    await code.page.getByRole('checkbox', { name: 'antumbra.replacePenumbra' }).click();
    await code.page.locator('.setting-item-contents.is-configured').waitFor();
    await startUmbraConfiguration(code, 'none');
    await code.status('Stand-in used').waitFor();
  });
});
