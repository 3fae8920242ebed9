import * as vscode from 'vscode';
import { mentionsIn } from './inline-expressions';

const linesSearched = 500;

/** Only while a session of ours is the active one: any provider turns off VS Code's own for C and C++. */
export function registerInlineValues(context: vscode.ExtensionContext): void {
  let registration: vscode.Disposable | undefined;
  const follow = (session: vscode.DebugSession | undefined): void => {
    registration?.dispose();
    const isOurs = session?.type === 'antumbra';
    registration = isOurs
      ? vscode.languages.registerInlineValuesProvider(['c', 'cpp'], provider)
      : undefined;
  };
  follow(vscode.debug.activeDebugSession);
  context.subscriptions.push(vscode.debug.onDidChangeActiveDebugSession(follow), {
    dispose: () => follow(undefined),
  });
}

const provider: vscode.InlineValuesProvider = {
  provideInlineValues(document, _viewport, { stoppedLocation }) {
    const last = Math.min(stoppedLocation.start.line, document.lineCount - 1);
    const first = Math.max(0, last - linesSearched);
    const range = new vscode.Range(first, 0, last, document.lineAt(last).text.length);
    return mentionsIn(document.getText(range)).map(
      ({ expression, line }) =>
        new vscode.InlineValueEvaluatableExpression(
          document.lineAt(first + line).range,
          expression,
        ),
    );
  },
};
