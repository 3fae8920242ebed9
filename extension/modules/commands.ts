import * as vscode from 'vscode';
import { withoutIcons } from '../../adapter/dap/output';
import { UserError } from '../../adapter/engine/game/errors';
import { registerCommands } from '../commands';
import type { Games } from '../game';
import type { LiveRow } from '../live/live-row';
import { idOf, ModuleNode } from './module-node';
import { type ModulesView, sortModules } from './modules-view';
import type { ModuleStops, StopKind } from './stops';

export function registerModuleCommands(
  context: vscode.ExtensionContext,
  games: Games,
  view: ModulesView,
  stops: ModuleStops,
): void {
  const setStop = (on: StopKind, enabled: boolean) => async (node: ModuleNode) => {
    await stops.set(on, [node.module], enabled ? [node.module] : []);
    view.repaint([node.module]);
  };

  registerCommands(context, {
    openSource,
    'modules.showUnloaded': () => view.showUnloaded(true),
    'modules.hideUnloaded': () => view.showUnloaded(false),
    'modules.breakOnLoad': setStop('load', true),
    'modules.cancelBreakOnLoad': setStop('load', false),
    'modules.breakOnUnload': setStop('unload', true),
    'modules.cancelBreakOnUnload': setStop('unload', false),
    async 'modules.chooseStops'() {
      const game = games.require();
      const { modules } = await game.request('antumbra/modules', { includeUnloaded: true });
      const items = sortModules(modules).map((module) => ({
        label: withoutIcons(module.name),
        description: `${idOf(module)}${module.loaded ? ' · loaded' : ''}`,
        picked: stops.has(module, 'load'),
        module,
      }));
      const chosen = await vscode.window.showQuickPick(items, {
        placeHolder: 'Stop when these modules load',
        canPickMany: true,
        matchOnDescription: true,
      });
      if (!chosen) return;
      await stops.set(
        'load',
        modules,
        chosen.map(({ module }) => module),
      );
      view.repaint(modules);
    },
  });
}

async function openSource(node: ModuleNode | LiveRow): Promise<void> {
  const source = node instanceof ModuleNode ? (await node.details()).source : node.declaration;
  if (!source) {
    throw new UserError("No source was found for this module. Antumbra's doctor can tell why.");
  }
  const line = Math.max(0, (source.line ?? 1) - 1);
  const selection = new vscode.Range(line, 0, line, 0);
  await vscode.window.showTextDocument(vscode.Uri.file(source.path), { selection });
}
