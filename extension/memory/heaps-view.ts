import * as vscode from 'vscode';
import { messageOf } from '../../adapter/engine/game/errors';
import { hex32 } from '../../adapter/engine/game/words';
import type { HeapSummary } from '../../adapter/engine/heaps';
import { registerCommands } from '../commands';
import { Games } from '../game';
import { FixedNode, TreeNode } from '../tree/node';
import { Tree } from '../tree/tree';

const MAX_CLASSES = 200;

function sizeText(bytes: number): string {
  if (bytes < 10_000) return `${bytes} B`;
  return bytes < 10_000_000
    ? `${Math.round(bytes / 1024)} KiB`
    : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

class AddressedNode extends FixedNode {
  readonly address: string;

  constructor(id: string, address: number, item: vscode.TreeItem, children?: TreeNode[]) {
    super(id, { ...item, contextValue: 'addressed' }, children);
    this.address = hex32(address);
  }
}

/** A walk of the heaps is long, so it waits for the view to be open and for the steps to pause. */
export function registerHeapsView(context: vscode.ExtensionContext, games: Games): void {
  const tree = new Tree(context, 'antumbra.heaps');
  let timer: NodeJS.Timeout | undefined;
  let edition = 0;

  async function refresh(): Promise<void> {
    const [game, own] = [games.current, ++edition];
    if (!game) tree.setRoots([]);
    if (!game || !tree.view.visible) return tree.setMessage(undefined);
    const answer = await game.request('antumbra/heaps', {}).catch(messageOf);
    if (own !== edition) return;
    if (typeof answer === 'string') return tree.setMessage(answer);
    tree.setRoots(nodesIn(answer.heaps));
    tree.setMessage(
      answer.heaps.length > 0
        ? undefined
        : "No heap of JSystem's, the SDK's or malloc's was found yet.",
    );
  }

  const soon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => void refresh(), 400);
  };
  games.onDidChange(soon);
  games.onEvent(({ event }) => (event === 'stopped' || event === 'invalidated') && soon());
  context.subscriptions.push(tree.view.onDidChangeVisibility(soon), {
    dispose: () => clearTimeout(timer),
  });
  registerCommands(context, { 'heaps.refresh': refresh });
}

function nodesIn(all: readonly HeapSummary[], parent?: number): TreeNode[] {
  return all
    .filter((heap) => heap.parent === parent)
    .map((heap) => {
      const { address, title, size, usedBytes, usedBlocks, largestFree, classes, broken } = heap;
      const id = hex32(address);
      const error = new vscode.ThemeIcon('error', new vscode.ThemeColor('errorForeground'));
      const use = `${Math.round((100 * usedBytes) / size)}% of ${sizeText(size)}, largest free ${sizeText(largestFree)}`;
      const children = [
        ...(broken
          ? [
              new AddressedNode(`${id}/broken`, broken.address, {
                label: broken.text,
                tooltip: broken.text,
                iconPath: error,
              }),
            ]
          : []),
        ...nodesIn(all, address),
        ...classes.slice(0, MAX_CLASSES).map(({ name, count, bytes, first }) => {
          const item = {
            label: name,
            description: `${count} in ${sizeText(bytes)}`,
            iconPath: new vscode.ThemeIcon('symbol-class'),
          };
          return new AddressedNode(`${id}/${name}`, first, item);
        }),
      ];
      const item = {
        label: title,
        description: broken ? 'corrupt' : use,
        tooltip: `${heap.kind}\n${sizeText(usedBytes)} in ${usedBlocks} blocks, ${sizeText(heap.freeBytes)} free`,
        iconPath: broken ? error : new vscode.ThemeIcon('database'),
      };
      return new AddressedNode(id, address, item, children);
    });
}
