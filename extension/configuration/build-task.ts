import { join } from 'node:path';
import * as vscode from 'vscode';
import { isFile } from '../../symbols/files';

const TYPE = 'antumbra';
/** By the file that each reads. */
const TOOLS = { 'build.ninja': 'ninja', Makefile: 'make', makefile: 'make', GNUmakefile: 'make' };

/** `antumbra: build`, for a project that has a build file but no task. */
export function registerBuildTask(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    vscode.tasks.registerTaskProvider(TYPE, {
      provideTasks: () =>
        (vscode.workspace.workspaceFolders ?? []).flatMap((folder) => ownTask(folder) ?? []),
      resolveTask: ({ scope }) => (typeof scope === 'object' ? ownTask(scope) : undefined),
    }),
  );
}

function ownTask(folder: vscode.WorkspaceFolder): vscode.Task | undefined {
  const tool = Object.entries(TOOLS).find(([file]) => isFile(join(folder.uri.fsPath, file)))?.[1];
  if (!tool) return undefined;
  const task = new vscode.Task(
    { type: TYPE },
    folder,
    'build',
    TYPE,
    new vscode.ShellExecution(tool),
    [],
  );
  task.group = vscode.TaskGroup.Build;
  task.detail = tool;
  task.presentationOptions = { clear: true, showReuseMessage: false };
  return task;
}

interface ListedTask {
  readonly label?: string;
  readonly group?: string | { readonly kind?: string; readonly isDefault?: unknown };
}

/** As `preLaunchTask` takes it: the project's default or only build task, or else ours. */
export function buildTaskOf(folder: vscode.WorkspaceFolder): string | undefined {
  const builds = vscode.workspace
    .getConfiguration('tasks', folder)
    .get<ListedTask[]>('tasks', [])
    .filter(({ group }) => (typeof group === 'object' ? group.kind : group) === 'build');
  const chosen = builds.find(({ group }) => typeof group === 'object' && group.isDefault === true);
  const label = (chosen ?? (builds.length === 1 ? builds[0] : undefined))?.label;
  return label ?? (ownTask(folder) && `${TYPE}: build`);
}

/** Resolves to whether it succeeded. */
export async function runBuild(folder: vscode.WorkspaceFolder, label: string): Promise<boolean> {
  const isIt = ({ name, scope }: vscode.Task): boolean =>
    name === label && typeof scope === 'object' && scope.index === folder.index;
  const task =
    label === `${TYPE}: build` ? ownTask(folder) : (await vscode.tasks.fetchTasks()).find(isIt);
  if (!task) return false;
  const listeners: vscode.Disposable[] = [];
  const ended = new Promise<boolean>((resolve) => {
    const isOurs = ({ execution }: vscode.TaskEndEvent): boolean =>
      execution.task.name === task.name;
    listeners.push(
      vscode.tasks.onDidEndTaskProcess((event) => isOurs(event) && resolve(event.exitCode === 0)),
      // A task that only runs others has no process of its own.
      vscode.tasks.onDidEndTask((event) => isOurs(event) && resolve(true)),
    );
  });
  try {
    await vscode.tasks.executeTask(task);
    return await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}
