import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { withoutLinks } from '../../adapter/dap/output';
import { registerCommands, setContext } from '../commands';
import type { Games } from '../game';
import { lastingExpression } from './lasting-expression';
import { LiveRow } from './live-row';
import type { LiveWatch } from './live-watch';
import * as vscode from 'vscode';

/** What VS Code passes from a menu: one of our rows, a row of Variables, or the editor's file. */
type Subject = LiveRow | { variable: Dap.Variable } | vscode.Uri | string | undefined;

export function registerLiveCommands(
  context: vscode.ExtensionContext,
  games: Games,
  watch: LiveWatch,
): void {
  /** A key binding passes `selected` in place of a row. */
  const onRow = (run: (row: LiveRow) => unknown) => (given?: LiveRow | 'selected') => {
    const row = given === 'selected' ? watch.tree.view.selection[0] : given;
    return row instanceof LiveRow ? run(row) : undefined;
  };

  registerCommands(context, {
    async 'liveWatch.add'() {
      await addAndShow(await askExpression(selectedText()));
    },
    async addToLiveWatch(subject: Subject) {
      if (typeof subject === 'string') return addAndShow(subject);
      if (subject instanceof LiveRow) return addAndShow(subject.expression);
      if (subject instanceof vscode.Uri) return addAndShow(selectedText());
      if (subject) await addAndShow(await lastingExpression(games.require(), subject.variable));
    },
    'liveWatch.edit': onRow(async ({ expression }) => {
      const edited = await askExpression(expression);
      if (edited) await watch.replace(expression, edited);
    }),
    'liveWatch.label': onRow(async ({ expression, name }) => {
      const prompt = withoutLinks(`A label for ${expression}. Leave it empty for none.`);
      const label = await vscode.window.showInputBox({
        prompt,
        value: name === expression ? '' : name,
        ignoreFocusOut: true,
      });
      if (label !== undefined) watch.setLabel(expression, label.trim() || undefined);
    }),
    'liveWatch.remove': onRow(({ expression }) => watch.replace(expression)),
    'liveWatch.removeAll': () => Promise.all(watch.expressions.map((each) => watch.replace(each))),
    setValue: onRow(async ({ expression, value: old }) => {
      const value = await vscode.window.showInputBox({
        prompt: withoutLinks(`New value for ${expression}`),
        value: old?.value,
        // A context menu that closes late takes the focus back, which would cancel the box.
        ignoreFocusOut: true,
      });
      if (value?.trim() && value !== old?.value) await watch.setValue(expression, value);
    }),
    freeze: onRow(({ expression }) => watch.setFrozen(expression, true)),
    unfreeze: onRow(({ expression }) => watch.setFrozen(expression, false)),
    copyValue: onRow(({ value }) => vscode.env.clipboard.writeText(value?.value ?? '')),
    addToWatch: onRow(({ expression: evaluateName }) =>
      vscode.commands.executeCommand('debug.addToWatchExpressions', { variable: { evaluateName } }),
    ),
    showMore: (showMore: () => unknown) => showMore(),
  });

  async function addAndShow(expression: string | undefined): Promise<void> {
    if (!expression) return;
    watch.add(expression);
    await setContext('showsViews', true);
    if (!watch.tree.view.visible) await vscode.commands.executeCommand('antumbra.liveWatch.focus');
  }
}

async function askExpression(value: string | undefined): Promise<string | undefined> {
  const answer = await vscode.window.showInputBox({
    prompt: 'An expression to watch while the game runs. It can use globals, but not locals.',
    placeHolder: 'player.position, module::name, 0x80401234, *(f32*)0x80401234',
    value,
    ignoreFocusOut: true,
  });
  return answer?.trim();
}

/** The selection, or else the word at the cursor. */
function selectedText(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor?.selection.isSingleLine) return undefined;
  const { document, selection } = editor;
  const range = selection.isEmpty ? document.getWordRangeAtPosition(selection.active) : selection;
  return range && document.getText(range).trim();
}
