import { relative, sep } from 'node:path';
import type { DebugConfiguration } from 'vscode';
import { AUTO_DISC, defaultTarget } from '../../adapter/config/defaults';
import type { FoundBuild } from '../../adapter/config/find-builds';

/** A ready configuration, with the words that present it. */
export interface Offer {
  readonly label: string;
  readonly icon: string;
  /** The program, from the project's root. */
  readonly build: string;
  readonly detail: string;
  /** It is the game as it was sold, in a project that has yet to be built. */
  readonly isOriginal: boolean;
  readonly configuration: DebugConfiguration;
}

/** The three ways to debug each build. */
export function offersFor(
  root: string,
  builds: readonly FoundBuild[],
  buildTask?: string,
): Offer[] {
  const short = (path: string): string => relative(root, path).split(sep).join('/');
  const inWorkspace = (path: string): string => `\${workspaceFolder}/${short(path)}`;
  const key = (name: string, path?: string): Record<string, string> =>
    path ? { [name]: inWorkspace(path) } : {};

  return builds.flatMap(({ program, debugInfo, symbols, modules, game, needsDisc }) => {
    const offer = (label: string, icon: string, detail: string, keys: object): Offer => ({
      label,
      icon,
      detail,
      isOriginal: symbols !== undefined,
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
    const preLaunchTask = symbols ? undefined : buildTask;
    const disc = modules ? '${command:disc}' : needsDisc ? AUTO_DISC : undefined;
    const what = modules
      ? `your disc, with names from ${short(program)}`
      : needsDisc
        ? `the disc that holds this build${game ? `, such as ${short(game)}` : ', but none was found'}`
        : short(program);
    const boots = `${preLaunchTask ? 'Builds, then boots' : 'Boots'} ${what}`;
    return [
      offer('Launch in Dolphin', 'play', boots, {
        ...(disc && { game: disc }),
        ...(preLaunchTask && { preLaunchTask }),
      }),
      offer('Attach to Dolphin', 'plug', 'Joins a Dolphin that is waiting on its GDB port', {
        target: defaultTarget,
      }),
      offer('Attach to Wii', 'radio-tower', "Joins a Wii running umbra's Nintendont", {
        target: '${command:wiiAddress}',
      }),
    ];
  });
}
