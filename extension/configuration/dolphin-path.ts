import * as vscode from 'vscode';
import { registerCommands } from '../commands';

export function dolphinSetting(folder: vscode.WorkspaceFolder | undefined): string | undefined {
  const settings = vscode.workspace.getConfiguration('antumbra', folder);
  return settings.get<string>('dolphinPath')?.trim() || undefined;
}

/** Keeps an answer where the setting is in force: in the workspace if it is set there. */
export async function saveSetting(key: string, value: string): Promise<void> {
  const settings = vscode.workspace.getConfiguration('antumbra');
  await settings.update(key, value, settings.inspect(key)?.workspaceValue === undefined);
}

export function registerDolphinPath(context: vscode.ExtensionContext): void {
  registerCommands(context, {
    async chooseDolphin(startsAgain?: boolean) {
      const [chosen] =
        (await vscode.window.showOpenDialog({
          title: "Dolphin's executable",
          filters: process.platform === 'win32' ? { Programs: ['exe'] } : undefined,
        })) ?? [];
      if (!chosen) return;
      await saveSetting('dolphinPath', chosen.fsPath);
      if (startsAgain === true) await vscode.commands.executeCommand('antumbra.startAgain');
    },
  });
}
