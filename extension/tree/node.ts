import * as vscode from 'vscode';

/** A row of one of our views. */
export abstract class TreeNode {
  expanded = false;
  /** Absent until they are first needed. */
  children?: TreeNode[];

  /** @param id Unique in its view. VS Code keeps a row's selection and expansion by it. */
  constructor(readonly id: string) {}

  abstract item(): vscode.TreeItem;

  /** Fills in `children`. */
  load?(): Promise<void>;
}

/** A row that never changes. */
export class FixedNode extends TreeNode {
  constructor(
    id: string,
    private readonly fixed: vscode.TreeItem,
    children?: TreeNode[],
  ) {
    super(id);
    this.children = children;
  }

  item(): vscode.TreeItem {
    return { ...this.fixed, collapsibleState: collapsible(!!this.children?.length) };
  }
}

/** A row that stands for a place in memory. */
export interface MemoryRow {
  readonly address?: string;
  readonly size?: number;
}

/** The last row of a list that is shown a page at a time. */
export function moreNode(parentId: string, detail: string, showMore: () => unknown): TreeNode {
  return new FixedNode(`${parentId}/more`, {
    label: 'Show more…',
    description: detail,
    command: { command: 'antumbra.showMore', title: 'Show More', arguments: [showMore] },
  });
}

export const pageSize = 100;

export function collapsible(hasChildren: boolean): vscode.TreeItemCollapsibleState {
  return vscode.TreeItemCollapsibleState[hasChildren ? 'Collapsed' : 'None'];
}
