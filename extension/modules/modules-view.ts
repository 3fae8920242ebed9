import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { ModuleSummary } from '../../adapter/dap/custom-requests';
import { setContext } from '../commands';
import type { GameSession, Games } from '../game';
import { FixedNode, type TreeNode } from '../tree/node';
import { Tree, repaintInterval } from '../tree/tree';
import { GlobalsNode } from './globals-node';
import { ModuleNode } from './module-node';
import type { ModuleStops } from './stops';

const byName = new Intl.Collator(undefined, { numeric: true });

/** Loaded modules first, each group by name. */
export function sortModules(modules: readonly ModuleSummary[]): ModuleSummary[] {
  return modules.toSorted(
    (a, b) => Number(b.loaded) - Number(a.loaded) || byName.compare(a.name, b.name),
  );
}

/** The Modules view: the main program, then the RELs. */
export class ModulesView {
  readonly tree: Tree;
  private showsUnloaded = false;
  private main?: TreeNode;
  private nodes = new Map<number, ModuleNode>();
  private outdated = false;
  private asking = false;

  constructor(
    context: vscode.ExtensionContext,
    private readonly games: Games,
    private readonly stops: ModuleStops,
  ) {
    this.tree = new Tree(context, 'antumbra.modules');
    context.subscriptions.push(this.tree.view.onDidChangeVisibility(() => void this.catchUp()));
    games.onDidChange((game) => {
      this.main = game && this.mainNode(game);
      this.nodes.clear();
      this.show([]);
      this.refresh();
    });
    games.onEvent(({ event }) => {
      if (event === 'module') this.refresh();
    });
  }

  showUnloaded(show: boolean): void {
    this.showsUnloaded = show;
    setContext('showsUnloaded', show);
    this.refresh();
  }

  /** Their rows say what they break on. */
  repaint(modules: readonly ModuleSummary[]): void {
    this.tree.repaint(...modules.flatMap(({ id }) => this.nodes.get(id) ?? []));
  }

  private refresh(): void {
    this.outdated = true;
    void this.catchUp();
  }

  /** A scene change brings dozens of events; the list is asked for no faster than it shows. */
  private async catchUp(): Promise<void> {
    const game = this.games.current;
    if (!game || !this.outdated || this.asking || !this.tree.view.visible) return;
    [this.outdated, this.asking] = [false, true];
    const answer = await game
      .request('antumbra/modules', { includeUnloaded: this.showsUnloaded })
      .catch(() => undefined);
    if (answer && game === this.games.current) this.show(answer.modules);
    await delay(repaintInterval);
    this.asking = false;
    await this.catchUp();
  }

  private show(modules: readonly ModuleSummary[]): void {
    // What a row has read holds only while the module stays where it is.
    const nodeFor = (module: ModuleSummary): ModuleNode => {
      const old = this.nodes.get(module.id);
      if (old?.module.name === module.name && old.address === module.address) return old;
      const globals = new GlobalsNode(this.games, this.tree, module.id);
      return new ModuleNode(this.games, this.stops, module, globals);
    };
    this.nodes = new Map(sortModules(modules).map((module) => [module.id, nodeFor(module)]));
    this.tree.setRoots(this.main ? [this.main, ...this.nodes.values()] : []);
  }

  private mainNode({ session }: GameSession): TreeNode {
    const program = String(session.configuration.program);
    const item = {
      label: basename(program),
      description: 'main program',
      tooltip: program,
      iconPath: new vscode.ThemeIcon('game'),
    };
    return new FixedNode('main', item, [new GlobalsNode(this.games, this.tree, 0)]);
  }
}
