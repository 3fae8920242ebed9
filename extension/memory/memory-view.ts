import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import type { MemoryRequests } from '../../adapter/dap/memory-protocol';
import { messageOf } from '../../adapter/engine/game/errors';
import { hex32 } from '../../adapter/engine/game/words';
import { readTextFile } from '../../symbols/files';
import { Games, GameSession } from '../game';
import type { FromPage, ToPage } from './messages';

const REFRESH_MS = 200;

/** One panel, whose page says which rows it shows. Only those are read, and only while it is in sight. */
export class MemoryView {
  private panel?: vscode.WebviewPanel;
  private shown?: { address: number; count: number };
  /** For a page that has yet to load. */
  private waiting: ToPage[] = [];
  private isReading = false;
  private isOutdated = false;
  private tick = 0;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly games: Games,
    private readonly addToLiveWatch: (expression: string) => unknown,
  ) {
    games.onDidChange(() => void this.refresh());
    games.onEvent(({ event }) => {
      if (event === 'stopped') this.tick++;
      if (event === 'stopped' || event === 'invalidated') void this.refresh();
    });
  }

  open(message: ToPage): void {
    this.panel ??= this.create();
    this.panel.reveal();
    this.send(message);
  }

  private create(): vscode.WebviewPanel {
    const root = vscode.Uri.joinPath(this.context.extensionUri, 'dist');
    const panel = vscode.window.createWebviewPanel(
      'antumbra.memory',
      'Memory',
      vscode.ViewColumn.Beside,
      {
        enableScripts: true,
        localResourceRoots: [root],
        retainContextWhenHidden: true,
      },
    );
    const { webview } = panel;
    // In the page itself, so that it needs no service worker to load.
    const read = (name: string): string => readTextFile(vscode.Uri.joinPath(root, name).fsPath);
    const nonce = randomUUID();
    webview.html = `<!DOCTYPE html><html lang="en"><meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
      <style nonce="${nonce}">${read('memory-page.css')}</style>
      <body><script nonce="${nonce}">${read('memory-page.js')}</script></body></html>`;
    webview.onDidReceiveMessage((message: FromPage) =>
      this.handle(message).catch((error: unknown) =>
        this.send({ kind: 'status', text: messageOf(error), isError: true }),
      ),
    );
    const timer = setInterval(() => this.games.current?.running && void this.refresh(), REFRESH_MS);
    panel.onDidChangeViewState(() => void this.refresh());
    panel.onDidDispose(() => {
      clearInterval(timer);
      this.panel = this.shown = undefined;
    });
    return panel;
  }

  private send(message: ToPage): void {
    if (this.shown) void this.panel?.webview.postMessage(message);
    else this.waiting.push(message);
  }

  private async handle(message: FromPage): Promise<void> {
    if (message.kind === 'show') {
      this.shown = message;
      for (const each of this.waiting.splice(0)) this.send(each);
      return this.refresh();
    }
    const game = this.games.require();
    switch (message.kind) {
      case 'go':
        return this.send({
          kind: 'go',
          address: (await whatIsAt(game, message.expression)).address,
        });
      case 'describe': {
        const { text } = await whatIsAt(game, hex32(message.address));
        return this.send({ kind: 'status', text: `${hex32(message.address)}: ${text}` });
      }
      case 'liveWatch':
        return void this.addToLiveWatch(message.expression);
      case 'write':
        await game.request('writeMemory', {
          memoryReference: hex32(message.address),
          data: Buffer.from(message.bytes).toString('base64'),
        });
        return this.refresh();
      case 'breakOnWrite':
        await game.request('antumbra/breakOnWrite', message);
        return this.refresh();
      case 'search':
        return this.send({
          kind: 'matches',
          ...(await game.request('antumbra/search', message as never)),
        });
      case 'narrow':
        return this.send({
          kind: 'matches',
          ...(await game.request('antumbra/narrowSearch', message as never)),
        });
    }
  }

  private async refresh(): Promise<void> {
    const [game, { shown }] = [this.games.current, this];
    this.isOutdated = true;
    if (this.isReading || !shown || !this.panel?.visible) return;
    if (!game)
      return this.send({
        kind: 'status',
        text: 'No game is being debugged. This is how it was last seen.',
      });
    [this.isReading, this.isOutdated] = [true, false];
    try {
      const { running } = game;
      const { data, ...rest } = await game.request('antumbra/memoryPage', shown);
      const bytes = [...Buffer.from(data, 'base64')];
      this.send({
        kind: 'contents',
        ...rest,
        address: shown.address,
        bytes,
        running,
        tick: running ? ++this.tick : this.tick,
      });
    } catch (error) {
      this.send({ kind: 'status', text: messageOf(error) });
    }
    this.isReading = false;
    if (this.isOutdated) await this.refresh();
  }
}

/** In the frame that is selected, while the game is stopped. */
export function whatIsAt(
  game: GameSession,
  expression: string,
): Promise<MemoryRequests['antumbra/whatIsAt']['response']> {
  const { frameId } = (
    game.running ? {} : (vscode.debug.activeStackItem ?? {})
  ) as Partial<vscode.DebugStackFrame>;
  return game.request('antumbra/whatIsAt', { expression, frameId });
}
