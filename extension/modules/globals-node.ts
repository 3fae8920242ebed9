import * as vscode from 'vscode';
import type { Games } from '../game';
import { LiveRow } from '../live/live-row';
import { TreeNode, collapsible, moreNode, pageSize } from '../tree/node';
import type { Tree } from '../tree/tree';

/** A module's globals and statics, a page at a time. The poller fills in their values. */
export class GlobalsNode extends TreeNode {
  private rows: LiveRow[] = [];

  constructor(
    private readonly games: Games,
    private readonly tree: Tree,
    private readonly moduleId: number,
  ) {
    super(`${moduleId}/globals`);
  }

  item(): vscode.TreeItem {
    const iconPath = new vscode.ThemeIcon('symbol-variable');
    return { label: 'Globals', iconPath, collapsibleState: collapsible(true) };
  }

  /** Adds the next page. */
  override async load(): Promise<void> {
    const game = this.games.require();
    const { moduleId, rows: before } = this;
    const page = { moduleId, start: before.length, count: pageSize };
    const { total, globals } = await game.request('antumbra/moduleGlobals', page);
    const queries = globals.map(({ expression }) => ({ expression }));
    const { values } = await game.request('antumbra/liveValues', { rows: queries });

    const added = globals.map(({ name, expression, declaration }, index) => {
      const id = `${this.id}/${before.length + index}`;
      const row = new LiveRow(this.games, id, name, expression, 'global');
      row.declaration = declaration;
      row.update(values[index]);
      return row;
    });
    this.rows = [...before, ...added];
    const more = moreNode(this.id, `${this.rows.length} of ${total}`, () => this.tree.load(this));
    this.children = this.rows.length < total ? [...this.rows, more] : this.rows;
  }
}
