import type { DebugProtocol } from '@vscode/debugprotocol';
import * as z from 'zod';
import type { Debugger } from '../../engine/debugger';
import { UserError } from '../../engine/errors';
import { hex32 } from '../../engine/hex';
import type { LoadedModule } from '../../engine/modules/loaded-module';
import { mainSourceOf } from '../../engine/modules/main-source';
import type { DapContext, RequestFamily } from '../context';
import type { ModuleDetails, ModuleSummary, TargetRequests } from '../custom-requests';
import type { Lifecycle } from '../lifecycle';

const moduleStopsSchema = z.array(
  z.object({ module: z.union([z.string(), z.number()]), on: z.enum(['load', 'unload']) }),
);

export function moduleRequests(context: DapContext, lifecycle: Lifecycle): RequestFamily {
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

      async 'antumbra/modules'({
        includeUnloaded,
      }: TargetRequests['antumbra/modules']['arguments']) {
        const modules = summaries(await lifecycle.attached());
        return { modules: modules.filter(({ loaded }) => loaded || includeUnloaded) };
      },

      'antumbra/moduleDetails': ({
        moduleId,
      }: TargetRequests['antumbra/moduleDetails']['arguments']) =>
        details(context.debugger, moduleId),

      async 'antumbra/setModuleStops'(args: { stops?: unknown }) {
        const stops = moduleStopsSchema.safeParse(args.stops).data;
        if (!stops)
          throw new UserError(
            '"stops" must be a list of { module: name or id, on: "load" or "unload" }.',
          );
        await (await lifecycle.attached()).edit(({ moduleStops }) => moduleStops.set(stops));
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
  const program = debug.build.modules.find(({ id }) => id === moduleId)?.program;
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
