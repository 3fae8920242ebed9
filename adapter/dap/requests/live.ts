import { assign, evaluate } from '../../engine/expressions';
import { ResumedError } from '../../engine/game/errors';
import { hex32 } from '../../engine/game/words';
import { withAddressRead } from '../../engine/live/bare-address';
import { Freezer } from '../../engine/live/freezer';
import { LiveValues, type Reading } from '../../engine/live/live-values';
import { moduleGlobals } from '../../engine/live/module-globals';
import type { Debugger } from '../../engine/session/debugger';
import type { DapContext, RequestFamily } from '../context';
import type { LiveQuery, LiveRequests, LiveValue } from '../live-protocol';

type Handlers = {
  [Command in keyof LiveRequests]: (
    args: LiveRequests[Command]['arguments'],
  ) => Promise<LiveRequests[Command]['response']> | LiveRequests[Command]['response'];
};

export function liveRequests(dap: DapContext): RequestFamily {
  const handles = dap.variables;
  const freezer = new Freezer(() => handles.invalidate('variables'));
  const lives = new WeakMap<Debugger, LiveValues>();
  dap.onDebugger((debug) => {
    lives.set(debug, new LiveValues(debug));
    freezer.use(debug);
  });

  function toLiveValue({ text, address, children, ...rest }: Reading): LiveValue {
    return {
      ...rest,
      value: text,
      memoryReference: address === undefined ? undefined : hex32(address),
      frozenAt: freezer.valueOf(rest.expression),
      children: children?.map(toLiveValue),
    };
  }

  async function read(rows: LiveQuery[]): Promise<{ stale: boolean; values: LiveValue[] }> {
    const { stale = true, readings = [] } =
      (await lives.get(dap.debugger)?.read(rows, handles.hex)) ?? {};
    return { stale, values: readings.map(toLiveValue) };
  }

  async function readOne(expression: string): Promise<LiveValue> {
    const [value] = (await read([{ expression }])).values;
    if (!value) throw new ResumedError();
    return value;
  }

  const requests: Handlers = {
    'antumbra/liveValues': ({ rows = [] }) => read(rows),

    async 'antumbra/setLiveValue'({ expression, value }) {
      const debug = dap.debugger;
      if (freezer.valueOf(expression) !== undefined) await freezer.freeze(expression, value, debug);
      const context = debug.globalContext();
      const target = await evaluate(withAddressRead(expression), context);
      await handles.writing(() => assign(target, freezer.valueOf(expression) ?? value, context));
      return readOne(expression);
    },

    async 'antumbra/freeze'({ expression, frozen, value }) {
      const debug = dap.debugger;
      if (frozen) await freezer.freeze(expression, value, debug);
      else freezer.thaw(expression);
      return readOne(expression);
    },

    'antumbra/moduleGlobals'({ moduleId, start, count }) {
      const debug = dap.debugger;
      const { total, globals } = moduleGlobals(debug, moduleId, { start, count });
      const listed = globals.map(({ address, declaration, ...rest }) => {
        const path = declaration && debug.build.sources.toLocal(declaration.file);
        const line = declaration?.line && dap.coordinates.toClientLine(declaration.line);
        return {
          ...rest,
          address: address === undefined ? undefined : hex32(address),
          declaration: path === undefined ? undefined : { path, line },
        };
      });
      return { total, globals: listed };
    },

    'antumbra/setHex'({ hex }) {
      handles.hex = hex === true;
      handles.invalidate('variables');
      return { hex: handles.hex };
    },
  };
  return { requests };
}
