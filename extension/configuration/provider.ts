import { dirname, isAbsolute, join } from 'node:path';
import * as vscode from 'vscode';
import { chooseConfiguration, findOffers } from './choose';

type Folder = vscode.WorkspaceFolder | undefined;

export function registerConfigurations(context: vscode.ExtensionContext): void {
  const provideDebugConfigurations = async (folder: Folder): Promise<vscode.DebugConfiguration[]> =>
    (await findOffers(folder)).map(({ configuration }) => configuration);

  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider('antumbra', {
      async provideDebugConfigurations(folder) {
        const found = await provideDebugConfigurations(folder);
        return found.length > 0 ? found : [template];
      },
      async resolveDebugConfiguration(folder, given) {
        if (given.name || given.request) return given;
        const chosen = await configureFromBuilds(folder, context.workspaceState);
        // Run Without Debugging has put its `noDebug` in the empty one.
        return chosen && { ...given, ...chosen };
      },
      resolveDebugConfigurationWithSubstitutedVariables: withDefaults,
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

/** Null has VS Code open launch.json; undefined cancels. */
async function configureFromBuilds(
  folder: Folder,
  state: vscode.Memento,
): Promise<vscode.DebugConfiguration | null | undefined> {
  const offers = await findOffers(folder);
  if (offers.length > 0) return chooseConfiguration(offers, state);
  if (!folder) {
    void vscode.window.showErrorMessage("Open your project's folder to debug it.");
    return undefined;
  }
  const answer = await vscode.window.showErrorMessage(
    'No GameCube or Wii program was found in this folder. Build the project, or name its ELF in launch.json.',
    'Open launch.json',
  );
  return answer ? null : undefined;
}

/** Fills in what only the editor knows. A value of the wrong type is the adapter's to report. */
function withDefaults(folder: Folder, given: vscode.DebugConfiguration): vscode.DebugConfiguration {
  const configuration = { ...given };
  const { cwd, program } = given as { cwd?: unknown; program?: unknown };
  const root = (folder ?? vscode.workspace.workspaceFolders?.[0])?.uri.fsPath;
  configuration.cwd ??= root ?? (typeof program === 'string' ? dirname(program) : undefined);
  if (root && typeof cwd === 'string' && !isAbsolute(cwd) && !cwd.startsWith('~')) {
    configuration.cwd = join(root, cwd);
  }
  if (given.request === 'launch') configuration.dolphin ??= dolphinSetting(folder);
  return configuration;
}

export function dolphinSetting(folder: Folder): string | undefined {
  const settings = vscode.workspace.getConfiguration('antumbra', folder);
  return settings.get<string>('dolphinPath')?.trim() || undefined;
}
