import type * as vscode from 'vscode';
import type { GameSession, Games } from '../game';
import { repaintInterval, type Tree } from '../tree/tree';
import { LiveRow, type Moment } from './live-row';

const staleMessage = 'This target cannot be read while it runs. Values refresh at each stop.';

/** Keeps the visible rows of the views up to date, with one request for all of them. */
export class Poller {
  private timer?: NodeJS.Timeout;
  private busy = false;
  private tick = 0;
  private stopsSeen = 0;
  private reformatted = false;

  constructor(
    context: vscode.ExtensionContext,
    private readonly games: Games,
    private readonly trees: readonly Tree[],
  ) {
    games.onDidChange((game) => {
      clearInterval(this.timer);
      if (game) this.timer = setInterval(() => void this.poll(), repaintInterval + 20);
      for (const tree of trees) tree.setMessage(undefined);
    });
    games.onEvent(({ event }) => {
      if (event === 'stopped') void this.poll();
    });
    context.subscriptions.push({ dispose: () => clearInterval(this.timer) });
  }

  /** The next reading differs in form only, so nothing is to be highlighted. */
  expectNewFormat(): void {
    this.reformatted = true;
  }

  private async poll(): Promise<void> {
    const game = this.games.current;
    if (!game || this.busy) return;
    this.busy = true;
    // It fails only while the link is down or the session is ending, and the adapter reports those.
    await this.read(game).catch(() => undefined);
    this.busy = false;
  }

  private async read(game: GameSession): Promise<void> {
    const rowsOf = (tree: Tree): LiveRow[] =>
      [...tree.visibleNodes()].filter((node) => node instanceof LiveRow);
    const asked = this.trees.flatMap(rowsOf).flatMap((row) => {
      const query = row.query();
      return query ? [{ row, query }] : [];
    });
    if (asked.length === 0) return;

    const moment = this.now(game);
    const rows = asked.map(({ query }) => query);
    const { stale, values } = await game.request('antumbra/liveValues', { rows });
    if (game !== this.games.current) return;
    asked.forEach(({ row }, index) => row.update(values[index], moment));
    for (const tree of this.trees) {
      const visible = rowsOf(tree);
      tree.repaint(...visible.filter((row) => row.takeChange()));
      tree.setMessage(stale && visible.length > 0 ? staleMessage : undefined);
    }
  }

  private now({ running, stops }: GameSession): Moment | undefined {
    if (running || stops !== this.stopsSeen) this.tick++;
    this.stopsSeen = stops;
    const { reformatted } = this;
    this.reformatted = false;
    return reformatted ? undefined : { tick: this.tick, running };
  }
}
