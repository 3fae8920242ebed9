import { execFile } from 'node:child_process';
import { homedir } from 'node:os';
import * as vscode from 'vscode';
import { withoutIcons } from '../../adapter/dap/output';
import { antumbraCommand } from '../adapter-process';
import { registerCommands } from '../commands';
import { dolphinSetting } from '../configuration/dolphin-path';
import { doctorArguments } from './arguments';

/** Runs `antumbra doctor` on the workspace, and shows its report. */
export function registerDoctor(context: vscode.ExtensionContext): void {
  let report: vscode.OutputChannel | undefined;

  registerCommands(context, {
    async doctor() {
      const folders = vscode.workspace.workspaceFolders ?? [];
      const folder =
        folders.length > 1 ? await vscode.window.showWorkspaceFolderPick() : folders[0];
      const subject = folder ? await chooseSubject(folder) : [];
      if (!subject || (!folder && folders.length > 0)) return;

      const dolphin = dolphinSetting(folder);
      const words = ['doctor', ...(dolphin ? [`--dolphin=${dolphin}`] : []), ...subject];
      const text = await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Notification, title: 'Checking the build and Dolphin' },
        () => run(context, words, folder?.uri.fsPath ?? homedir()),
      );
      if (!report) {
        report = vscode.window.createOutputChannel('Antumbra Doctor');
        context.subscriptions.push(report);
      }
      report.replace(text);
      report.show();
    },
  });
}

/** A build that launch.json names. With none, the doctor finds the builds itself. */
async function chooseSubject(folder: vscode.WorkspaceFolder): Promise<string[] | undefined> {
  const configurations = vscode.workspace
    .getConfiguration('launch', folder)
    .get<vscode.DebugConfiguration[]>('configurations', []);
  const distinct = new Map<string, { label: string; words: string[] }>();
  for (const configuration of configurations) {
    const words = doctorArguments(configuration, folder.uri.fsPath);
    if (!words || distinct.has(words.join())) continue;
    distinct.set(words.join(), { label: withoutIcons(String(configuration.name)), words });
  }
  const items = [...distinct.values()];
  if (items.length <= 1) return items[0]?.words ?? [];
  return (await vscode.window.showQuickPick(items, { placeHolder: 'Which configuration?' }))?.words;
}

/** The doctor exits with an error when it finds a problem; its report is wanted all the same. */
function run(context: vscode.ExtensionContext, words: string[], cwd: string): Promise<string> {
  const { command, args, env } = antumbraCommand(context, words);
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve(stdout + stderr || (error?.message ?? '')),
    );
  });
}
