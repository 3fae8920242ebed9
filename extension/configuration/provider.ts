import { dirname, resolve } from 'node:path';
import * as vscode from 'vscode';
import { expandTyped } from '../../symbols/typed-path';
import { buildTaskOf, runBuild } from './build-task';
import { chooseConfiguration, findOffers } from './choose';
import { dolphinSetting } from './dolphin-path';

type Folder = vscode.WorkspaceFolder | undefined;

export function registerConfigurations(context: vscode.ExtensionContext): void {
  const provideDebugConfigurations = async (folder: Folder): Promise<vscode.DebugConfiguration[]> =>
    (await findOffers(folder)).map(({ configuration }) => configuration);

  let latest: { folder: Folder; configuration: vscode.DebugConfiguration } | undefined;

  context.subscriptions.push(
    vscode.commands.registerCommand(
      'antumbra.startAgain',
      () => latest && void vscode.debug.startDebugging(latest.folder, latest.configuration),
    ),
    vscode.debug.registerDebugConfigurationProvider('antumbra', {
      async provideDebugConfigurations(folder) {
        const found = await provideDebugConfigurations(folder);
        const preLaunchTask = folder && buildTaskOf(folder);
        return found.length > 0
          ? found
          : [{ ...template, ...(preLaunchTask && { preLaunchTask }) }];
      },
      async resolveDebugConfiguration(folder, given) {
        const chosen =
          given.name || given.request
            ? given
            : await configureFromBuilds(folder, context.workspaceState);
        // Run Without Debugging has put its `noDebug` in the empty one.
        const configuration = chosen && { ...given, ...chosen };
        latest = configuration && { folder, configuration };
        return configuration && { ...configuration, __remedy: remedyFor(configuration) };
      },
      // A question that was cancelled leaves its variable in place.
      resolveDebugConfigurationWithSubstitutedVariables: (folder, given) =>
        /\$\{command:(wiiAddress|disc)\}/.test(JSON.stringify(given))
          ? undefined
          : withDefaults(folder, given),
    }),
    vscode.debug.registerDebugConfigurationProvider(
      'antumbra',
      { provideDebugConfigurations },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
  );
}

const template = {
  name: 'Launch in Dolphin',
  type: 'antumbra',
  request: 'launch',
  program: '${workspaceFolder}/build/main.elf',
};

/** What to offer if the target is not there. A value that launch.json spells out is changed there. */
function remedyFor({ request, dolphin, target }: vscode.DebugConfiguration): object | undefined {
  if (request === 'launch' && !dolphin)
    return { command: 'antumbra.chooseDolphin', label: 'Browse for Dolphin…' };
  if (String(target).includes('${command:wiiAddress}'))
    return { command: 'antumbra.setWiiAddress', label: "Change the Wii's Address…" };
  return undefined;
}

/** No message is waited for here: VS Code ignores F5 until this has returned. */
async function configureFromBuilds(
  folder: Folder,
  state: vscode.Memento,
): Promise<vscode.DebugConfiguration | undefined> {
  if (!folder)
    return void vscode.window.showErrorMessage("Open your project's folder to debug it.");
  const [offers, task] = [await findOffers(folder), buildTaskOf(folder)];
  const build = task === undefined ? undefined : (): void => void buildAndStart(folder, task);
  if (offers.length > 0) return chooseConfiguration(offers, state, build);
  const [BUILD, CONFIGURE] = ['Run the Build', 'Open launch.json'];
  const message =
    'No GameCube or Wii program was found in this folder. Build the project, or name its ELF in launch.json.';
  void vscode.window
    .showErrorMessage(message, ...(build ? [BUILD] : []), CONFIGURE)
    .then((answer) => {
      if (answer === BUILD) build?.();
      if (answer === CONFIGURE)
        void vscode.commands.executeCommand('workbench.action.debug.configure');
    });
  return undefined;
}

async function buildAndStart(folder: vscode.WorkspaceFolder, task: string): Promise<void> {
  if (await runBuild(folder, task))
    await vscode.debug.startDebugging(folder, { type: 'antumbra', name: '', request: '' });
  else void vscode.window.showErrorMessage('The build failed. The terminal says why.');
}

/** Fills in what only the editor knows. A value of the wrong type is the adapter's to report. */
function withDefaults(folder: Folder, given: vscode.DebugConfiguration): vscode.DebugConfiguration {
  const configuration = { ...given };
  const { cwd, program } = given as { cwd?: unknown; program?: unknown };
  const root = (folder ?? vscode.workspace.workspaceFolders?.[0])?.uri.fsPath;
  configuration.cwd ??= root ?? (typeof program === 'string' ? dirname(program) : undefined);
  if (root && typeof cwd === 'string') configuration.cwd = resolve(root, expandTyped(cwd));
  if (given.request === 'launch') configuration.dolphin ??= dolphinSetting(folder);
  return configuration;
}
