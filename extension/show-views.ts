import * as vscode from 'vscode';
import { setContext } from './commands';

/** VS Code starts every view that is added to its side bar collapsed, so the first session opens them. */
export async function showViews(state: vscode.Memento): Promise<void> {
  const key = 'viewsShown.v1';
  const wereShown = state.get(key);
  await Promise.all([setContext('showsViews', true), state.update(key, true)]);
  for (const view of wereShown ? [] : ['modules', 'liveWatch'])
    await vscode.commands.executeCommand(`antumbra.${view}.focus`, { preserveFocus: true });
}
