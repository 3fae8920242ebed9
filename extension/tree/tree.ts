import * as vscode from 'vscode';
import { messageOf } from '../../adapter/engine/game/errors';
import { FixedNode, type TreeNode } from './node';

/** VS Code holds a view's changes back until they pause for 200 ms, so faster ones never show. */
export const repaintInterval = 230;

/** A tree view over nodes that know their own children. */
export class Tree implements vscode.TreeDataProvider<TreeNode> {
  readonly view: vscode.TreeView<TreeNode>;
  private roots: readonly TreeNode[] = [];
  private readonly changed = new vscode.EventEmitter<TreeNode[] | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private dirty: Set<TreeNode> | 'all' = new Set();
  /** Outlives the rows, so that a module that comes back is as open as it was. */
  private readonly openIds = new Set<string>();
  private readonly loading = new Set<TreeNode>();
  private resting?: NodeJS.Timeout;

  constructor(context: vscode.ExtensionContext, viewId: string) {
    this.view = vscode.window.createTreeView(viewId, { treeDataProvider: this });
    context.subscriptions.push(
      this.view,
      this.view.onDidExpandElement(({ element }) => this.setOpen(element, true)),
      this.view.onDidCollapseElement(({ element }) => this.setOpen(element, false)),
      { dispose: () => clearTimeout(this.resting) },
    );
  }

  /** While a row is repainted VS Code loses its menu's commands, so the same rows are left alone. */
  setRoots(roots: readonly TreeNode[]): void {
    if (roots.length === this.roots.length && roots.every((node, i) => node === this.roots[i]))
      return;
    this.roots = roots;
    this.dirty = 'all';
    this.flush();
  }

  /** Shows the nodes' new state, and their children's. */
  repaint(...nodes: TreeNode[]): void {
    for (const node of nodes) if (this.dirty !== 'all') this.dirty.add(node);
    this.flush();
  }

  setMessage(message: string | undefined): void {
    if ((this.view.message ?? '') !== (message ?? '')) this.view.message = message;
  }

  /** The rows that are not hidden in a collapsed row or a closed view, parents first. */
  *visibleNodes(nodes = this.view.visible ? this.roots : []): Generator<TreeNode> {
    for (const node of nodes) {
      yield node;
      if (node.expanded) yield* this.visibleNodes(node.children ?? []);
    }
  }

  getTreeItem(node: TreeNode): vscode.TreeItem {
    const item = { ...node.item(), id: node.id };
    if (item.collapsibleState && this.openIds.has(node.id)) {
      item.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
    }
    return item;
  }

  /** Never waits: a row that is repainted while VS Code waits for its children loses them for good. */
  getChildren(node?: TreeNode): TreeNode[] {
    if (!node) return [...this.roots];
    // A row that starts open comes with no event.
    node.expanded = true;
    if (!node.children) void this.load(node);
    return node.children ?? [];
  }

  /** Reads a node's children afresh, and shows them. */
  async load(node: TreeNode): Promise<void> {
    if (this.loading.has(node)) return;
    this.loading.add(node);
    try {
      await node.load?.();
    } catch (error) {
      node.children = [new FixedNode(`${node.id}/error`, { label: messageOf(error) })];
    }
    this.loading.delete(node);
    if (node.children) this.repaint(node);
  }

  private setOpen(node: TreeNode, open: boolean): void {
    node.expanded = open;
    this.openIds[open ? 'add' : 'delete'](node.id);
  }

  private flush(): void {
    const { dirty } = this;
    if (this.resting || (dirty !== 'all' && dirty.size === 0)) return;
    this.dirty = new Set();
    this.changed.fire(dirty === 'all' ? undefined : [...dirty]);
    this.resting = setTimeout(() => {
      this.resting = undefined;
      this.flush();
    }, repaintInterval);
  }
}
