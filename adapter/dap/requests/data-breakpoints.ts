import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  type DataBreakpointSpec,
  type DataPlace,
  dataPlaceAt,
} from '../../engine/breakpoints/data-breakpoints';
import type { BreakpointStatus } from '../../engine/breakpoints/spec';
import { evaluate } from '../../engine/expressions';
import { type Watched, watchedAt, watchedValue } from '../../engine/expressions/watched';
import { UserError } from '../../engine/game/errors';
import { hex32 } from '../../engine/game/words';
import type { DapContext, RequestFamily } from '../context';
import type { MemoryRequests } from '../memory-protocol';
import { toDapBreakpoint } from './breakpoints';

type InfoArguments = DebugProtocol.DataBreakpointInfoArguments;

export function dataBreakpointRequests(dap: DapContext): RequestFamily {
  const handles = dap.variables;
  /** By data id, which is `address/length/serial`. One from an earlier session has no type. */
  const offered = new Map<string, Watched & DataPlace & { name: string }>();

  let editors: DataBreakpointSpec[] = [];
  const setAll = (): Promise<BreakpointStatus[]> =>
    dap.debugger.edit((all) => all.setData([...editors, ...dap.watchedCells.values()]));

  async function find(args: InfoArguments): Promise<Watched & { name: string }> {
    const { variablesReference, name, frameId, asAddress, bytes } = args;
    const { watchpoints, whyLimited } = dap.debugger.abilities;
    if (!watchpoints) throw new UserError(whyLimited ?? 'This target has no watchpoints.');
    if (variablesReference && !asAddress) {
      const { row, context } = await handles.child(variablesReference, name);
      return { name: row.expression ?? name, ...(await watchedValue(row.value, bytes, context)) };
    }
    const context = await handles.contextOf(frameId);
    const value = await evaluate(name, context);
    // A number or pointer that was computed is kept nowhere, so it can only mean an address.
    const isAddress = asAddress ?? (value.storage.kind === 'bytes' && /^\s*[\d&(]/.test(name));
    return { name, ...(await (isAddress ? watchedAt : watchedValue)(value, bytes, context)) };
  }

  function toSpec({
    dataId,
    accessType = 'write',
    condition,
    hitCondition,
  }: DebugProtocol.DataBreakpoint): DataBreakpointSpec {
    const [address = 0, length = 0] = String(dataId)
      .split('/')
      .map((part) => Number(part) || 0);
    const watched = offered.get(dataId) ?? {
      name: hex32(address),
      address,
      length,
      ...dataPlaceAt(address, dap.debugger.images),
    };
    return { ...watched, key: dataId, access: accessType, condition, hitCondition };
  }

  return {
    requests: {
      async dataBreakpointInfo(
        args: InfoArguments,
      ): Promise<DebugProtocol.DataBreakpointInfoResponse['body']> {
        try {
          const watched = await find(args);
          const { name, address, length } = watched;
          const dataId = `${hex32(address)}/${length}/${offered.size}`;
          offered.set(dataId, { ...watched, ...dataPlaceAt(address, dap.debugger.images) });
          const description = `${name} (${length} ${length === 1 ? 'byte' : 'bytes'} at ${hex32(address)})`;
          return {
            dataId,
            description,
            accessTypes: ['write', 'read', 'readWrite'],
            canPersist: false,
          };
        } catch (error) {
          if (error instanceof UserError) return { dataId: null, description: error.message };
          throw error;
        }
      },

      async setDataBreakpoints({ breakpoints }: DebugProtocol.SetDataBreakpointsArguments) {
        editors = breakpoints.map(toSpec);
        const statuses = (await setAll()).slice(0, breakpoints.length);
        return { breakpoints: statuses.map((status) => toDapBreakpoint(status, dap)) };
      },

      async 'antumbra/breakOnWrite'({
        address,
        length,
        enabled,
      }: MemoryRequests['antumbra/breakOnWrite']['arguments']) {
        const spec = toSpec({ dataId: `${hex32(address)}/${length}/cell` });
        dap.watchedCells.delete(address);
        if (enabled) dap.watchedCells.set(address, spec);
        const { verified, message } = (await setAll()).at(-1) ?? {};
        if (!enabled || verified) return;
        dap.watchedCells.delete(address);
        await setAll();
        throw new UserError(message);
      },
    },
  };
}
