import { UserError } from '../engine/game/errors';
import { hex32 } from '../engine/game/words';
import { mainSourceOf } from '../engine/modules/main-source';
import type { Debugger } from '../engine/session/debugger';
import type { ModuleDetails, ModuleSummary } from './custom-requests';

/** The loaded modules, then the rest of the build's. */
export function moduleSummaries({ build, modules }: Debugger): ModuleSummary[] {
  const loaded = modules.loaded.map(({ id, name, format, address, known }) => {
    return {
      id,
      name,
      format,
      loaded: true,
      address: hex32(address),
      symbolFile: known?.symbolFile,
    };
  });
  const ids = new Set(modules.loaded.flatMap(({ id, known }) => [id, known?.id]));
  const unloaded = build.modules.filter(({ id }) => !ids.has(id));
  return [
    ...loaded,
    ...unloaded.map(({ id, name, format, symbolFile }) => ({
      id,
      name,
      format,
      loaded: false,
      symbolFile,
    })),
  ];
}

export function moduleDetails(debug: Debugger, moduleId: number): ModuleDetails {
  const all = new Map(moduleSummaries(debug).map((summary) => [summary.id, summary]));
  const summary = all.get(moduleId);
  if (!summary) throw new UserError(`Module ${moduleId} is neither loaded nor part of the build.`);
  const module = debug.modules.loaded.find(({ id }) => id === moduleId);
  // Several of the build's modules can share an id, and a loaded one knows which it is.
  const { program } = module?.image ?? debug.build.modules.find(({ id }) => id === moduleId) ?? {};
  const sections = module
    ? module.image.sections.map(({ index, name, start, size, executable }) => ({
        index,
        name,
        address: hex32(start),
        size,
        executable,
      }))
    : (program?.sections ?? []).map(({ index, name, size, executable }) => ({
        index,
        name,
        size,
        executable,
      }));
  const imports = (module?.imports ?? [])
    .filter((id) => id !== moduleId)
    .map((id) => ({
      id,
      name: id === 0 ? debug.images.main.name : (all.get(id)?.name ?? `module ${id}`),
      loaded: id === 0 || all.get(id)?.loaded === true,
    }));
  return {
    ...summary,
    sections,
    imports,
    debugInfo: program?.hasDebugInfo ? program.debug.description : undefined,
    source: program && mainSourceOf(program, summary.name, debug.build),
  };
}
