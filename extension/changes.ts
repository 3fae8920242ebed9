import * as vscode from 'vscode';
import { withoutLinks } from '../adapter/dap/output';
import { messageOf } from '../adapter/engine/game/errors';
import { registerCommands } from './commands';
import type { Games } from './game';

const SOURCE = /\.(c|cc|cp|cpp|cxx|h|hh|hpp|inc|s)$/i;
const STATUS_MS = 5000;

/** The session's own `preLaunchTask`, or else the default build task. */
async function buildTask({ configuration }: vscode.DebugSession): Promise<vscode.Task | undefined> {
  const tasks = await vscode.tasks.fetchTasks();
  const named: unknown = configuration.preLaunchTask;
  return (
    tasks.find(({ name, source }) => named === name || named === `${source}: ${name}`) ??
    tasks.find(({ group }) => group?.id === vscode.TaskGroup.Build.id && group.isDefault)
  );
}

/** False where it has failed. A task that only runs others has no exit code. */
async function succeeds(task: vscode.Task): Promise<boolean> {
  const listeners: vscode.Disposable[] = [];
  const ended = new Promise<boolean>((resolve) =>
    listeners.push(
      vscode.tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
        if (exitCode !== 0 || execution.task.name === task.name) resolve(exitCode === 0);
      }),
      vscode.tasks.onDidEndTask(
        ({ execution }) => execution.task.name === task.name && resolve(true),
      ),
    ),
  );
  try {
    await vscode.tasks.executeTask(task);
    return await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}

export function registerChanges(context: vscode.ExtensionContext, games: Games): void {
  async function buildAndApply(): Promise<void> {
    const game = games.require();
    await game.request('antumbra/keepBuild', {});
    await vscode.workspace.saveAll();
    const task = await buildTask(game.session);
    if (task && !task.isBackground && !(await succeeds(task)))
      throw new Error(
        `The task "${task.name}" has failed, so nothing was applied. Its terminal tells why.`,
      );
    try {
      const { summary } = await game.request('antumbra/applyChanges', {});
      vscode.window.setStatusBarMessage(withoutLinks(summary), STATUS_MS);
    } catch (error) {
      void vscode.window
        .showErrorMessage(withoutLinks(messageOf(error)), 'Restart')
        .then((choice) => {
          if (choice) void vscode.commands.executeCommand('workbench.action.debug.restart');
        });
    }
  }

  // Saving several files at once makes one more build, not one for each.
  let [last, isQueued] = [Promise.resolve(), false];
  function applyChanges(): Promise<void> {
    if (isQueued) return Promise.resolve();
    isQueued = true;
    const run = last.then(() => ((isQueued = false), buildAndApply()));
    last = run.catch(() => undefined);
    return run;
  }

  registerCommands(context, {
    applyChanges,
    revertChanges: () => games.require().request('antumbra/revertChanges', {}),
  });
  context.subscriptions.push(
    vscode.workspace.onDidSaveTextDocument(({ uri }) => {
      const isWanted = vscode.workspace
        .getConfiguration('antumbra')
        .get<boolean>('applyChangesOnSave');
      if (isWanted && games.current && SOURCE.test(uri.path))
        void vscode.commands.executeCommand('antumbra.applyChanges');
    }),
  );
}
