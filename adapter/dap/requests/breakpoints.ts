import type { DebugProtocol } from '@vscode/debugprotocol';
import { breakableLines } from '../../engine/breakpoints/offered-lines';
import type { BreakpointSpec, BreakpointStatus } from '../../engine/breakpoints/spec';
import { CRASH_FILTERS } from '../../engine/crashes/filters';
import { hex32 } from '../../engine/game/words';
import type { DapContext, RequestFamily } from '../context';

export function toDapBreakpoint(
  status: BreakpointStatus,
  { coordinates, editedSources }: DapContext,
): DebugProtocol.Breakpoint {
  const { id, verified, message, pending, path, line, address } = status;
  if (path !== undefined) editedSources?.check(path);
  return {
    id,
    verified,
    message,
    reason: verified ? undefined : pending ? 'pending' : 'failed',
    source: path === undefined ? undefined : coordinates.localSource(path),
    line: line === undefined ? undefined : coordinates.toClientLine(line),
    instructionReference: address === undefined ? undefined : hex32(address),
  };
}

export function breakpointRequests(context: DapContext): RequestFamily {
  const { coordinates } = context;
  context.onDebugger((debug) =>
    debug.on('breakpoint', (status) =>
      context.sendEvent('breakpoint', {
        reason: 'changed',
        breakpoint: toDapBreakpoint(status, context),
      }),
    ),
  );

  async function setGroup(
    group: string,
    specs: BreakpointSpec[],
  ): Promise<DebugProtocol.SetBreakpointsResponse['body']> {
    const current = await context.debugger.edit((breakpoints) =>
      breakpoints.setGroup(group, specs),
    );
    return { breakpoints: current.map(({ status }) => toDapBreakpoint(status, context)) };
  }

  return {
    capabilities: {
      supportsFunctionBreakpoints: true,
      supportsInstructionBreakpoints: true,
      supportsConditionalBreakpoints: true,
      supportsHitConditionalBreakpoints: true,
      supportsLogPoints: true,
      supportsBreakpointLocationsRequest: true,
      exceptionBreakpointFilters: CRASH_FILTERS.map(({ id, label, description }) => ({
        filter: id,
        label,
        description,
        default: true,
      })),
    },
    requests: {
      setBreakpoints({ source, breakpoints, lines = [] }: DebugProtocol.SetBreakpointsArguments) {
        const path = coordinates.pathOf(source);
        const asked =
          breakpoints ?? lines.map((line): DebugProtocol.SourceBreakpoint => ({ line }));
        const specs = asked.map(({ line, column, ...behaviour }): BreakpointSpec => ({
          ...behaviour,
          place: {
            kind: 'line',
            path,
            line: coordinates.fromClientLine(line),
            column: column === undefined ? undefined : coordinates.fromClientColumn(column),
          },
        }));
        return setGroup(`file ${path}`, specs);
      },

      setFunctionBreakpoints: ({ breakpoints }: DebugProtocol.SetFunctionBreakpointsArguments) =>
        setGroup(
          'functions',
          breakpoints.map(({ name, ...behaviour }) => ({
            ...behaviour,
            place: { kind: 'function', name },
          })),
        ),

      setInstructionBreakpoints: ({
        breakpoints,
      }: DebugProtocol.SetInstructionBreakpointsArguments) =>
        setGroup(
          'instructions',
          breakpoints.map(({ instructionReference, offset = 0, ...behaviour }) => ({
            ...behaviour,
            place: { kind: 'instruction', address: Number(instructionReference) + offset },
          })),
        ),

      async setExceptionBreakpoints({ filters }: DebugProtocol.SetExceptionBreakpointsArguments) {
        await context.debugger.stopOnCrashes(filters);
        return { breakpoints: filters.map((id) => context.debugger.services.filterStatus(id)) };
      },

      breakpointLocations(
        args: DebugProtocol.BreakpointLocationsArguments,
      ): DebugProtocol.BreakpointLocationsResponse['body'] {
        const { build, images } = context.debugger;
        const first = coordinates.fromClientLine(args.line);
        const last = coordinates.fromClientLine(args.endLine ?? args.line);
        const lines = breakableLines(build, images, coordinates.pathOf(args.source), {
          first,
          last,
        });
        return { breakpoints: lines.map((line) => ({ line: coordinates.toClientLine(line) })) };
      },
    },
  };
}
