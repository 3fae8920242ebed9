import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { withoutLinks } from '../../adapter/dap/output';
import { hex32 } from '../../adapter/engine/game/words';
import { registerCommands } from '../commands';
import { Games } from '../game';
import type { MemoryRow } from '../tree/node';
import { MemoryView, whatIsAt } from './memory-view';

/** What VS Code passes from a menu: one of our rows, or one of Variables or Watch. */
type Subject = (MemoryRow & { variable?: Dap.Variable }) | undefined;

export function registerMemoryCommands(context: vscode.ExtensionContext, games: Games): void {
  const view = new MemoryView(context, games, (expression) =>
    vscode.commands.executeCommand('antumbra.addToLiveWatch', expression),
  );

  async function expressionFor(subject: Subject, prompt: string): Promise<string | undefined> {
    games.require();
    const { memoryReference, evaluateName } = subject?.variable ?? {};
    const placeHolder = 'gWorld.mPlayer, actor, $r3, 0x80401234';
    return (
      subject?.address ??
      memoryReference ??
      evaluateName ??
      vscode.window.showInputBox({ prompt, placeHolder, ignoreFocusOut: true })
    );
  }

  registerCommands(context, {
    copyAddress: ({ address = '' }: MemoryRow) => vscode.env.clipboard.writeText(address),
    async viewMemory(subject: Subject) {
      const expression = await expressionFor(
        subject,
        'A variable, a pointer or an address to view the memory at',
      );
      if (expression)
        view.open({ kind: 'go', address: (await whatIsAt(games.require(), expression)).address });
    },
    searchMemory: () => view.open({ kind: 'focusSearch' }),
    async whatIsAt(subject: Subject) {
      const expression = await expressionFor(subject, 'A pointer or an address to name');
      if (!expression) return;
      const { address, text } = await whatIsAt(games.require(), expression);
      void vscode.window
        .showInformationMessage(withoutLinks(`${hex32(address)}: ${text}`), 'View Memory')
        .then((choice) => {
          if (choice) view.open({ kind: 'go', address });
        });
    },
  });
}
