import { relative, sep } from 'node:path';
import type { DebugConfiguration } from 'vscode';
import { defaultTarget } from '../../adapter/config/default-target';
import type { FoundBuild } from '../../adapter/config/find-builds';

/** A ready configuration, with the words that present it. */
export interface Offer {
  readonly label: string;
  readonly icon: string;
  /** The program, from the project's root. */
  readonly build: string;
  readonly detail: string;
  readonly configuration: DebugConfiguration;
}

/** The three ways to debug each build. */
export function offersFor(root: string, builds: readonly FoundBuild[]): Offer[] {
  const short = (path: string): string => relative(root, path).split(sep).join('/');
  const inWorkspace = (path: string): string => `\${workspaceFolder}/${short(path)}`;
  const key = (name: string, path?: string): Record<string, string> =>
    path ? { [name]: inWorkspace(path) } : {};

  return builds.flatMap(({ program, debugInfo, symbols, modules, game, needsDisc }) => {
    const offer = (label: string, icon: string, detail: string, keys: object): Offer => ({
      label,
      icon,
      detail,
      build: short(modules?.[0] ?? program),
      configuration: {
        name: builds.length > 1 ? `${label} (${short(program)})` : label,
        type: 'antumbra',
        request: label.startsWith('Launch') ? 'launch' : 'attach',
        ...key('program', program),
        ...key('debugInfo', debugInfo),
        ...key('symbols', symbols),
        ...(modules && { modules: modules.map(inWorkspace) }),
        ...keys,
      },
    });
    const noDisc = needsDisc && !game ? ', with no disc: no image was found' : '';
    const boots = modules
      ? `Boots your disc, with names from ${short(program)}`
      : `Boots ${short(game ?? program)}${noDisc}`;
    return [
      offer(
        'Launch in Dolphin',
        'play',
        boots,
        modules ? { game: '${command:disc}' } : key('game', game),
      ),
      offer('Attach to Dolphin', 'plug', 'Joins a Dolphin that is waiting on its GDB port', {
        target: defaultTarget,
      }),
      offer('Attach to Wii', 'radio-tower', "Joins a Wii running umbra's Nintendont", {
        target: '${command:wiiAddress}',
      }),
    ];
  });
}
