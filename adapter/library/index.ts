import { resolveTyped } from '../../symbols/build/expand-paths';
import { openBuild } from '../../symbols/build/open-build';
import { debugDump } from '../dump/crash-report';
import { lookUp, lookUpAddress } from '../lookup/look-up';
import { findLayout } from '../lookup/type-layout';
import type { OpenOptions, Program } from './api';
import { ConnectedGame, connectGame } from './connected-game';

export type * from '../lookup/layout';
export type * from '../lookup/place';
export type * from './api';

/** Opens an ELF, or a DOL with `symbols`, and finds its objects, modules and sources. */
export async function openProgram(path: string, options: OpenOptions = {}): Promise<Program> {
  const cwd = resolveTyped(process.cwd(), options.cwd ?? '.');
  const warn = options.onWarning ?? ((message) => process.emitWarning(message, 'Antumbra'));
  const list = <T>(
    paths: string | readonly T[] | undefined,
  ): readonly (T | string)[] | undefined => (typeof paths === 'string' ? [paths] : paths);
  const build = await openBuild({
    program: path,
    cwd,
    debugInfo: options.debugInfo,
    symbols: list(options.symbols),
    objects: list(options.objects),
    modules: list(options.modules),
    sourceMap: options.sourceMap,
    warn,
  });
  return {
    modules: build.modules.map(({ id, name, format, symbolFile }) => ({
      id,
      name,
      format,
      symbolFile,
    })),
    lookup: (query) =>
      typeof query === 'number' ? lookUpAddress(build, query >>> 0) : lookUp(build, query, cwd),
    type: (name) => findLayout(build.main, build.modules, name),
    connect: (target, connectOptions) =>
      connectGame(build, target, { ...connectOptions, cwd, warn }),
    openDump: async (dump) =>
      new ConnectedGame(await debugDump(build, resolveTyped(cwd, dump), warn), cwd),
  };
}
