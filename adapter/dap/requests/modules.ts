import type { DebugProtocol } from '@vscode/debugprotocol';
import { hex32 } from '../../engine/game/words';
import type { LoadedModule } from '../../engine/modules/module-loader';
import type { DapContext, RequestFamily } from '../context';
import type { TargetRequests } from '../custom-requests';
import { moduleDetails, moduleSummaries } from '../module-details';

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
        const modules = moduleSummaries(context.debugger);
        return { modules: modules.filter(({ loaded }) => loaded || includeUnloaded) };
      },

      'antumbra/moduleDetails': ({
        moduleId,
      }: TargetRequests['antumbra/moduleDetails']['arguments']) =>
        moduleDetails(context.debugger, moduleId),

      async 'antumbra/setModuleStops'({
        stops,
      }: TargetRequests['antumbra/setModuleStops']['arguments']) {
        await context.debugger.edit((breakpoints) => breakpoints.setModuleStops(stops));
        return {};
      },
    },
  };
}

function toDapModule({ id, name, known, image: { sections } }: LoadedModule): DebugProtocol.Module {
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
