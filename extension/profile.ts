import * as vscode from 'vscode';
import { registerCommands, setContext } from './commands';
import { Games } from './game';

export function registerProfile(context: vscode.ExtensionContext, games: Games): void {
  games.onDidChange(() => void setContext('isProfiling', false));
  registerCommands(context, {
    async startProfile() {
      await games.require().request('antumbra/startProfile', {});
      await setContext('isProfiling', true);
    },
    async stopProfile() {
      const game = games.require();
      await setContext('isProfiling', false);
      const folder = game.session.workspaceFolder?.uri ?? context.globalStorageUri;
      const time = new Date().toISOString().slice(0, 19).replace(/\D/g, '');
      const file = vscode.Uri.joinPath(folder, `game-${time}.cpuprofile`);
      await vscode.workspace.fs.createDirectory(folder);
      await game.request('antumbra/stopProfile', { path: file.fsPath });
      await vscode.commands.executeCommand('vscode.open', file);
    },
  });
}
