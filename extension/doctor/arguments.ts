import type { DebugConfiguration } from 'vscode';

type Entry = string | { file: string; address: string | number };

const wordOf = (entry: Entry): string =>
  typeof entry === 'string' ? entry : `${entry.file}@0x${Number(entry.address).toString(16)}`;

const flags = {
  cwd: 'cwd',
  debugInfo: 'debug-info',
  symbols: 'symbols',
  objects: 'objects',
  modules: 'modules',
  dolphin: 'dolphin',
  game: 'game',
};

/**
 * What to give `antumbra doctor` to check a configuration. Undefined where it is not ours, or has
 * variables that only starting it would fill in, such as `${input:gameId}`.
 */
export function doctorArguments(config: DebugConfiguration, root: string): string[] | undefined {
  if (!['antumbra', 'penumbra'].includes(config.type) || !config.program) return undefined;
  // A disc that is asked for cannot be checked, but the rest can.
  if (config.game === '${command:disc}') config = { ...config, game: undefined };
  const sourceMap = Object.entries((config.sourceMap ?? {}) as Record<string, string>);
  const words = [
    ...Object.entries(flags).flatMap(([key, flag]) =>
      [(config[key] ?? []) as Entry | Entry[]].flat().map((value) => `--${flag}=${wordOf(value)}`),
    ),
    ...sourceMap.map(([from, to]) => `--source-map=${from}=${to}`),
    '--',
    String(config.program),
  ].map((word) => word.replaceAll('${workspaceFolder}', () => root));
  return words.some((word) => word.includes('${')) ? undefined : words;
}
