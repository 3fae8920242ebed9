import { execFile } from 'node:child_process';
import * as vscode from 'vscode';
import { findBuilds, type FoundBuild } from '../adapter/config/find-builds';
import { antumbraCommand } from './adapter-process';
import { registerCommands } from './commands';
import { dolphinSetting } from './configuration/provider';
import { withoutIcons } from './plain-text';

/** Runs `antumbra doctor` on a build in the workspace, and shows its report. */
export function registerDoctor(context: vscode.ExtensionContext): void {
  let report: vscode.OutputChannel | undefined;

  registerCommands(context, {
    async doctor() {
      const folders = vscode.workspace.workspaceFolders ?? [];
      const folder =
        folders.length > 1 ? await vscode.window.showWorkspaceFolderPick() : folders[0];
      const builds = folder ? await findBuilds(folder.uri.fsPath) : [];
      const build = builds.length > 1 ? await chooseBuild(builds) : builds[0];
      if ((folders.length > 0 && !folder) || (builds.length > 0 && !build)) return;

      const text = await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Notification, title: 'Checking the build and Dolphin' },
        () => run(context, doctorArguments(folder, build), folder?.uri.fsPath),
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

async function chooseBuild(builds: FoundBuild[]): Promise<FoundBuild | undefined> {
  const items = builds.map((build) => ({
    label: withoutIcons(vscode.workspace.asRelativePath(build.program)),
    build,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder: 'Which build?' }))?.build;
}

function doctorArguments(folder?: vscode.WorkspaceFolder, build?: FoundBuild): string[] {
  const options = {
    cwd: folder?.uri.fsPath,
    'debug-info': build?.debugInfo,
    symbols: build?.symbols,
    dolphin: dolphinSetting(folder),
  };
  const flags = Object.entries(options).flatMap(([flag, value]) =>
    value ? [`--${flag}=${value}`] : [],
  );
  return ['doctor', ...(build ? [build.program] : []), ...flags];
}

/** The doctor exits with an error when it finds a problem; its report is wanted all the same. */
function run(context: vscode.ExtensionContext, words: string[], cwd?: string): Promise<string> {
  const { command, args, env } = antumbraCommand(context, words);
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve(stdout + stderr || (error?.message ?? '')),
    );
  });
}
