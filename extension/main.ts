import * as vscode from 'vscode';
import { registerAdapter } from './adapter-process';
import { registerChanges } from './changes';
import { registerCommands } from './commands';
import { registerBuildTask } from './configuration/build-task';
import { registerDisc } from './configuration/disc';
import { registerDolphinPath } from './configuration/dolphin-path';
import { registerPenumbraType } from './configuration/penumbra';
import { registerConfigurations } from './configuration/provider';
import { registerWiiAddress } from './configuration/wii-address';
import { registerDisassembly } from './disassembly';
import { registerDoctor } from './doctor/doctor';
import { registerDumps } from './dumps';
import { Games } from './game';
import { registerHexToggle } from './hex';
import { registerInlineValues } from './inline-values';
import { registerLiveCommands } from './live/commands';
import { LiveWatch } from './live/live-watch';
import { Poller } from './live/poller';
import { registerLog } from './log';
import { registerMemoryCommands } from './memory/commands';
import { registerHeapsView } from './memory/heaps-view';
import { registerModuleCommands } from './modules/commands';
import { ModulesView } from './modules/modules-view';
import { ModuleStops } from './modules/stops';
import { registerProfile } from './profile';
import { showViews } from './show-views';
import { registerStatusBar } from './status-bar';

export function activate(context: vscode.ExtensionContext): void {
  registerAdapter(context);
  registerConfigurations(context);
  registerPenumbraType(context);
  registerWiiAddress(context);
  registerDisc(context);
  registerDolphinPath(context);
  registerBuildTask(context);
  registerDisassembly(context);
  registerLog(context);
  registerDoctor(context);
  registerInlineValues(context);

  const games = new Games(context);
  const watch = new LiveWatch(context, games);
  const stops = new ModuleStops(context.workspaceState, games);
  const modules = new ModulesView(context, games, stops);
  const poller = new Poller(context, games, [watch.tree, modules.tree]);
  registerLiveCommands(context, games, watch);
  registerModuleCommands(context, games, modules, stops);
  registerMemoryCommands(context, games);
  registerHeapsView(context, games);
  registerProfile(context, games);
  registerChanges(context, games);
  registerDumps(context, games);
  registerHexToggle(context, games, () => poller.expectNewFormat());
  registerStatusBar(context, games);

  // Any F5 may activate us, and other projects have no use for our views.
  games.onDidChange(() => void showViews(context.workspaceState));
  registerCommands(context, {
    manual: () =>
      vscode.commands.executeCommand(
        'markdown.showPreview',
        vscode.Uri.joinPath(context.extensionUri, 'docs/README.md'),
      ),
  });
}
