import type * as vscode from 'vscode';
import { registerCommands } from './commands';
import type { Games } from './game';

const key = 'hex.v1';

/** VS Code has no hex switch of its own, so the adapter is told which form every view gets. */
export function registerHexToggle(
  context: vscode.ExtensionContext,
  games: Games,
  onToggled: () => void,
): void {
  const isOn = (): boolean => context.workspaceState.get(key, false);
  const apply = async (): Promise<unknown> =>
    games.current?.request('antumbra/setHex', { hex: isOn() });

  games.onDidChange(() => void apply().catch(() => undefined));
  registerCommands(context, {
    async toggleHex() {
      await context.workspaceState.update(key, !isOn());
      await apply();
      onToggled();
    },
  });
}
