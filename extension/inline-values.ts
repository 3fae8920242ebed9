import * as vscode from 'vscode';
import { mentionsIn } from './inline-expressions';

const linesSearched = 500;

export function registerInlineValues(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    vscode.languages.registerInlineValuesProvider(['c', 'cpp'], {
      provideInlineValues(document, _viewport, { stoppedLocation }) {
        if (vscode.debug.activeDebugSession?.type !== 'antumbra') return undefined;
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
    }),
  );
}
