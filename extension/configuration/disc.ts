import * as vscode from 'vscode';
import { isFile } from '../../symbols/files';

/** Not a setting, since a project's settings are shared and the place of its disc is not. */
const DISC_KEY = 'disc.v1';
const GAMES = ['iso', 'gcm', 'rvz', 'wia', 'wbfs', 'ciso', 'gcz', 'wad', 'dol', 'elf', 'json'];

/** `${command:disc}` in a configuration asks the first time, and again if that file goes. */
export function registerDisc(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    vscode.commands.registerCommand('antumbra.getDisc', () => {
      const saved = context.workspaceState.get<string>(DISC_KEY);
      return saved && isFile(saved) ? saved : ask();
    }),
    vscode.commands.registerCommand('antumbra.chooseDisc', ask),
  );

  async function ask(): Promise<string | undefined> {
    const [chosen] =
      (await vscode.window.showOpenDialog({
        title: 'The game to boot: a disc, a DOL, or a Riivolution preset saved by Dolphin',
        openLabel: 'Boot',
        defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
        filters: { Games: GAMES },
      })) ?? [];
    if (chosen) await context.workspaceState.update(DISC_KEY, chosen.fsPath);
    return chosen?.fsPath;
  }
}
