import * as vscode from 'vscode';
import { messageOf } from '../../adapter/engine/game/errors';
import { registerCommands } from '../commands';
import type { Games } from '../game';
import type { MemoryRow } from '../tree/node';
import { hexDump } from './dump';

const scheme = 'antumbra-memory';
const shown = { least: 0x200, most: 0x4000 };

/** A read-only dump that follows each stop. VS Code's own viewer needs another extension. */
export function registerMemoryView(context: vscode.ExtensionContext, games: Games): void {
  const changed = new vscode.EventEmitter<vscode.Uri>();
  const refresh = (): void => {
    for (const { uri } of vscode.workspace.textDocuments) {
      if (uri.scheme === scheme) changed.fire(uri);
    }
  };
  games.onDidChange(refresh);
  games.onEvent(({ event }) => {
    if (['stopped', 'invalidated'].includes(event)) refresh();
  });

  context.subscriptions.push(
    vscode.workspace.registerTextDocumentContentProvider(scheme, {
      onDidChange: changed.event,
      provideTextDocumentContent: ({ path, query }) =>
        read(games, path, Number(query)).catch(messageOf),
    }),
  );
  registerCommands(context, {
    copyAddress: ({ address = '' }: MemoryRow) => vscode.env.clipboard.writeText(address),
    async viewMemory({ address, size = 0 }: MemoryRow) {
      const count = Math.min(Math.max(size, shown.least), shown.most);
      const uri = vscode.Uri.from({ scheme, path: address, query: String(count) });
      changed.fire(uri);
      await vscode.window.showTextDocument(uri);
    },
  });
}

async function read(games: Games, memoryReference: string, count: number): Promise<string> {
  const body = await games.require().request('readMemory', { memoryReference, count });
  if (!body?.data) return `${memoryReference} cannot be read.`;
  return hexDump(Number(body.address), Buffer.from(body.data, 'base64'));
}
