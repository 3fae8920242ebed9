import * as vscode from 'vscode';
import { withoutLinks } from '../adapter/dap/output';
import { messageOf } from '../adapter/engine/game/errors';

/** Registers `antumbra.<name>` for each entry. A failure is shown as plain text. */
export function registerCommands(
  context: vscode.ExtensionContext,
  commands: Record<string, (argument: never) => unknown>,
): void {
  for (const [name, run] of Object.entries(commands)) {
    const guarded = async (argument: unknown): Promise<void> => {
      try {
        await run(argument as never);
      } catch (error) {
        void vscode.window.showErrorMessage(withoutLinks(messageOf(error)));
      }
    };
    context.subscriptions.push(vscode.commands.registerCommand(`antumbra.${name}`, guarded));
  }
}

/** Sets `antumbra.<name>` for the manifest's `when` clauses. */
export function setContext(name: string, value: boolean): Thenable<unknown> {
  return vscode.commands.executeCommand('setContext', `antumbra.${name}`, value);
}
