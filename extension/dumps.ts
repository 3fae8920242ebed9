import { basename } from 'node:path';
import * as vscode from 'vscode';
import { withoutIcons, withoutLinks } from '../adapter/dap/output';
import { UserError } from '../adapter/engine/game/errors';
import { registerCommands } from './commands';
import { findOffers } from './configuration/choose';
import { Games } from './game';

const HAS_ADDRESS = /[89][\da-f]{7}/i;
/** The keys that say which build it is. No other may apply: a rebuild would no longer be the one that crashed. */
const BUILD_KEYS = [
  'program',
  'cwd',
  'debugInfo',
  'symbols',
  'objects',
  'modules',
  'sourceMap',
  'skipFiles',
];

export function registerDumps(context: vscode.ExtensionContext, games: Games): void {
  registerCommands(context, {
    async openDump(given: vscode.Uri | undefined) {
      const selected = selectedLog();
      const isSelection =
        selected && given?.toString() === vscode.window.activeTextEditor?.document.uri.toString();
      const dump = isSelection
        ? await store(context, selected)
        : (given?.fsPath ?? (await chooseDump(context)));
      const folder =
        (given && vscode.workspace.getWorkspaceFolder(given)) ??
        vscode.workspace.workspaceFolders?.[0];
      const build = dump && (await chooseBuild(folder));
      if (!build) return;
      await vscode.debug.startDebugging(folder, {
        ...build,
        type: 'antumbra',
        request: 'attach',
        name: basename(dump),
        dump,
      });
    },

    async saveSnapshot() {
      const game = games.require();
      const folder = game.session.workspaceFolder?.uri;
      const file = await vscode.window.showSaveDialog({
        title: 'Save a snapshot of this stop',
        defaultUri: folder && vscode.Uri.joinPath(folder, 'snapshot.core'),
      });
      if (!file) return;
      await game.request('antumbra/saveSnapshot', { path: file.fsPath });
      void vscode.window.showInformationMessage(
        withoutLinks(`Saved ${basename(file.fsPath)}. It opens with this very build only.`),
      );
    },
  });
}

function selectedLog(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  const text = editor?.document.getText(editor.selection);
  return text && HAS_ADDRESS.test(text) ? text : undefined;
}

async function chooseDump(context: vscode.ExtensionContext): Promise<string | undefined> {
  const [selection, clipboard, file] = [
    '$(selection) The Selection',
    '$(clippy) The Clipboard',
    '$(file) A File…',
  ];
  const selected = selectedLog();
  const chosen = await vscode.window.showQuickPick(
    [...(selected ? [selection] : []), file, clipboard],
    {
      placeHolder: 'Where is the save state, dump, snapshot or crash log?',
    },
  );
  if (chosen === file)
    return (await vscode.window.showOpenDialog({ title: 'The crash or save state to open' }))?.[0]
      ?.fsPath;
  if (!chosen) return undefined;
  // A browser asks before the clipboard is read, so that waits until it is chosen.
  const text = (chosen === selection && selected) || (await vscode.env.clipboard.readText());
  if (!HAS_ADDRESS.test(text))
    throw new UserError('The clipboard holds no crash log. Copy all of its text first.');
  return store(context, text);
}

/** The adapter takes a file. The next one replaces it. */
async function store({ globalStorageUri }: vscode.ExtensionContext, text: string): Promise<string> {
  const file = vscode.Uri.joinPath(globalStorageUri, 'crash log.txt');
  await vscode.workspace.fs.writeFile(file, Buffer.from(text));
  return file.fsPath;
}

/** From launch.json, else from what the project has built, else by asking. */
async function chooseBuild(
  folder: vscode.WorkspaceFolder | undefined,
): Promise<object | undefined> {
  const listed = vscode.workspace
    .getConfiguration('launch', folder)
    .get<vscode.DebugConfiguration[]>('configurations', [])
    .filter(({ type, program }) => ['antumbra', 'penumbra'].includes(type) && program);
  const all =
    listed.length > 0 ? listed : (await findOffers(folder)).map((each) => each.configuration);
  const builds = all.map((each) =>
    Object.fromEntries(Object.entries(each).filter(([key]) => BUILD_KEYS.includes(key))),
  );
  const items = [...new Map(builds.map((build) => [JSON.stringify(build), build])).values()].map(
    (build) => ({
      label: withoutIcons(String(build.program).replace('${workspaceFolder}/', '')),
      build,
    }),
  );
  if (items.length === 1) return items[0]?.build;
  if (items.length > 1)
    return (await vscode.window.showQuickPick(items, { placeHolder: 'Which build crashed?' }))
      ?.build;
  const [program] =
    (await vscode.window.showOpenDialog({ title: 'The ELF or DOL that crashed' })) ?? [];
  return program && { program: program.fsPath };
}
