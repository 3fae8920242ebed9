import * as vscode from 'vscode';
import { withoutIcons } from '../adapter/dap/output';
import type { Games } from './game';

const refreshInterval = 2000;

/** The target, the game's id and the link's latency. */
export function registerStatusBar(context: vscode.ExtensionContext, games: Games): void {
  const item = vscode.window.createStatusBarItem('target', vscode.StatusBarAlignment.Left);
  item.name = 'Antumbra Target';
  item.command = 'antumbra.showLog';
  let timer: NodeJS.Timeout | undefined;

  async function refresh(): Promise<void> {
    const game = games.current;
    const status = await game?.request('antumbra/status', {}).catch(() => undefined);
    if (!status || game !== games.current) return;
    const { target, address, gameId, latency } = status;
    const time = latency < 1 ? '<1 ms' : `${Math.round(latency)} ms`;
    item.text = `$(game) ${withoutIcons([target, gameId, time].filter(Boolean).join(' · '))}`;
    item.tooltip = `${target} at ${address}\nA round trip takes ${time}.`;
    item.show();
  }

  games.onDidChange((game) => {
    clearInterval(timer);
    item.hide();
    if (game) timer = setInterval(() => void refresh(), refreshInterval);
    void refresh();
  });
  context.subscriptions.push(item, { dispose: () => clearInterval(timer) });
}
