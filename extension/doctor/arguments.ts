import type { DebugConfiguration } from 'vscode';

const flags = {
  cwd: 'cwd',
  debugInfo: 'debug-info',
  symbols: 'symbols',
  objects: 'objects',
  modules: 'modules',
  dolphin: 'dolphin',
};

/**
 * What to give `antumbra doctor` to check a configuration. Undefined where it is not ours, or has
 * variables that only starting it would fill in, such as `${input:gameId}`.
 */
export function doctorArguments(config: DebugConfiguration, root: string): string[] | undefined {
  if (!['antumbra', 'penumbra'].includes(config.type) || !config.program) return undefined;
  const sourceMap = Object.entries((config.sourceMap ?? {}) as Record<string, string>);
  const words = [
    ...Object.entries(flags).flatMap(([key, flag]) =>
      [(config[key] ?? []) as string | string[]].flat().map((value) => `--${flag}=${value}`),
    ),
    ...sourceMap.map(([from, to]) => `--source-map=${from}=${to}`),
    '--',
    String(config.program),
  ].map((word) => word.replaceAll('${workspaceFolder}', () => root));
  return words.some((word) => word.includes('${')) ? undefined : words;
}
