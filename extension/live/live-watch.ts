import type * as vscode from 'vscode';
import type { LiveValue } from '../../adapter/dap/live-protocol';
import type { Games } from '../game';
import { Tree } from '../tree/tree';
import { LiveRow } from './live-row';
import { loadWatches, saveWatches, type Watch } from './watch-list';

/** The Live Watch view's expressions. Every frozen value is among them, so that none is forgotten. */
export class LiveWatch {
  readonly tree: Tree;
  private watches: Watch[];
  private rows = new Map<string, LiveRow>();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly games: Games,
  ) {
    this.tree = new Tree(context, 'antumbra.liveWatch');
    this.watches = loadWatches(context.workspaceState);
    this.show();
    games.onDidChange(() => {
      this.rows.clear();
      this.show();
      this.restoreFreezes();
    });
  }

  get expressions(): string[] {
    return this.watches.map(({ expression }) => expression);
  }

  add(expression: string): void {
    if (!this.rows.has(expression)) this.setWatches([...this.watches, { expression }]);
  }

  /** Removes an expression, or puts another in its place. */
  async replace(old: string, expression?: string): Promise<void> {
    if (expression === old) return;
    const wasFrozen = this.watches.some((w) => w.expression === old && w.frozenAt !== undefined);
    const { label } = this.watches.find((w) => w.expression === old) ?? {};
    const replacement = expression && !this.rows.has(expression) ? [{ expression, label }] : [];
    this.setWatches(this.watches.flatMap((w) => (w.expression === old ? replacement : [w])));
    if (!wasFrozen) return;
    await this.games.current?.request('antumbra/freeze', { expression: old, frozen: false });
  }

  setLabel(expression: string, label: string | undefined): void {
    this.setWatches(this.watches.map((w) => (w.expression === expression ? { ...w, label } : w)));
  }

  async setValue(expression: string, value: string): Promise<void> {
    const game = this.games.require();
    const result = await game.request('antumbra/setLiveValue', { expression, value });
    if (result.frozenAt !== undefined) this.keepFreeze(expression, result);
  }

  async setFrozen(expression: string, frozen: boolean): Promise<void> {
    const result = await this.games.current?.request('antumbra/freeze', { expression, frozen });
    this.keepFreeze(expression, result);
  }

  private keepFreeze(expression: string, result: LiveValue | undefined): void {
    const index = this.watches.findIndex((old) => old.expression === expression);
    const watch = { ...this.watches[index], expression, frozenAt: result?.frozenAt };
    this.setWatches(index < 0 ? [...this.watches, watch] : this.watches.with(index, watch));
  }

  private restoreFreezes(): void {
    for (const { expression, frozenAt: value } of this.watches) {
      if (value === undefined) continue;
      // If the expression no longer holds in this build, its row says why.
      this.games.current
        ?.request('antumbra/freeze', { expression, frozen: true, value })
        .catch(() => undefined);
    }
  }

  private setWatches(watches: Watch[]): void {
    this.watches = watches;
    saveWatches(this.context.workspaceState, watches);
    this.show();
  }

  private show(): void {
    const rowFor = ({ expression, frozenAt, label }: Watch): LiveRow => {
      const id = JSON.stringify(expression);
      const row =
        this.rows.get(expression) ?? new LiveRow(this.games, id, expression, expression, 'watch');
      row.name = label ?? expression;
      row.keptFrozen = frozenAt !== undefined;
      return row;
    };
    this.rows = new Map(this.watches.map((watch) => [watch.expression, rowFor(watch)]));
    const rows = [...this.rows.values()];
    this.tree.setRoots(rows);
    this.tree.repaint(...rows.filter((row) => row.takeChange()));
  }
}
