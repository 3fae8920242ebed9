import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Debugger } from '../../engine/debugger';
import { UserError } from '../../engine/errors';
import { hex32 } from '../../engine/hex';
import type { LoadedModule } from '../../engine/modules/loaded-module';
import { mainSourceOf } from '../../engine/modules/main-source';
import type { DapContext, RequestFamily } from '../context';
import type { ModuleDetails, ModuleSummary, TargetRequests } from '../custom-requests';

export function moduleRequests(context: DapContext): RequestFamily {
  const announced = new Map<number, DebugProtocol.Module>();
  const announce = (reason: 'new' | 'removed', module: DebugProtocol.Module): void => {
    if (reason === 'new') announced.set(Number(module.id), module);
    else announced.delete(Number(module.id));
    context.sendEvent('module', { reason, module });
  };
  context.onDebugger((debug) => {
    for (const module of [...announced.values()]) announce('removed', module);
    debug.on('module', ({ kind, module }) =>
      announce(kind === 'load' ? 'new' : 'removed', toDapModule(module)),
    );
  });

  return {
    capabilities: { supportsModulesRequest: true },
    requests: {
      modules({
        startModule = 0,
        moduleCount,
      }: DebugProtocol.ModulesArguments): DebugProtocol.ModulesResponse['body'] {
        const { loaded } = context.debugger.modules;
        const page = loaded.slice(startModule, moduleCount ? startModule + moduleCount : undefined);
        return { modules: page.map(toDapModule), totalModules: loaded.length };
      },

      'antumbra/modules'({ includeUnloaded }: TargetRequests['antumbra/modules']['arguments']) {
        const modules = summaries(context.debugger);
        return { modules: modules.filter(({ loaded }) => loaded || includeUnloaded) };
      },

      'antumbra/moduleDetails': ({
        moduleId,
      }: TargetRequests['antumbra/moduleDetails']['arguments']) =>
        details(context.debugger, moduleId),

      async 'antumbra/setModuleStops'({
        stops,
      }: TargetRequests['antumbra/setModuleStops']['arguments']) {
        await context.debugger.edit(({ moduleStops }) => moduleStops.set(stops));
        return {};
      },
    },
  };
}

function toDapModule({ id, name, known, sections }: LoadedModule): DebugProtocol.Module {
  // The bss can lie anywhere, so the range is that of the code, where there is some.
  const code = sections.filter(({ executable }) => executable);
  const spanned = code.length > 0 ? code : sections;
  const start = Math.min(...spanned.map(({ start }) => start));
  const end = Math.max(...spanned.map(({ start, size }) => start + size));
  return {
    id,
    name,
    addressRange: spanned.length > 0 ? `${hex32(start)}-${hex32(end)}` : undefined,
    symbolStatus: known?.symbolFile ? 'Symbols found' : 'No symbols',
    symbolFilePath: known?.symbolFile,
  };
}

function summaries({ build, modules }: Debugger): ModuleSummary[] {
  const loaded = modules.loaded.map(({ id, name, address, known }) => {
    return { id, name, loaded: true, address: hex32(address), symbolFile: known?.symbolFile };
  });
  const ids = new Set(loaded.map(({ id }) => id));
  const unloaded = build.modules.filter(({ id }) => !ids.has(id));
  return [
    ...loaded,
    ...unloaded.map(({ id, name, symbolFile }) => ({ id, name, loaded: false, symbolFile })),
  ];
}

function details(debug: Debugger, moduleId: number): ModuleDetails {
  const all = new Map(summaries(debug).map((summary) => [summary.id, summary]));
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
