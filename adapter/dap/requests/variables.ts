import type { DebugProtocol } from '@vscode/debugprotocol';
import { assign, type EvaluationContext } from '../../engine/expressions';
import { childrenOf } from '../../engine/views';
import { scopesOf, type VariableScope } from '../../engine/views/scopes';
import type { DapContext, RequestFamily } from '../context';
import { unlessResumed } from '../variable-handles';

export function variableRequests(dap: DapContext): RequestFamily {
  const handles = dap.variables;

  async function listScopes(frameId: number): Promise<DebugProtocol.Scope[]> {
    const { stop, threadId, index } = dap.frames.placeOf(frameId);
    const [context, stopped] = await Promise.all([dap.frames.contextOf(frameId), stop.thread()]);
    const returned = index === 0 && threadId === stopped.id ? stop.cause.returned : undefined;
    const scopesIn = ({ frame, ...rest }: EvaluationContext): VariableScope[] =>
      frame ? scopesOf({ ...rest, frame }, returned) : [];
    return scopesIn(context).map(({ name, kind }) => ({
      name,
      presentationHint: kind === 'locals' || kind === 'registers' ? kind : undefined,
      // Editors read every scope that is not expensive at each stop, for inline values.
      expensive: kind !== 'locals',
      variablesReference: handles.add({
        frameId,
        row: (now) => scopesIn(now).find((scope) => scope.name === name),
      }),
    }));
  }

  async function listVariables(
    args: DebugProtocol.VariablesArguments,
  ): Promise<DebugProtocol.Variable[]> {
    const { filter, start, count, format } = args;
    const parent = await handles.open(args.variablesReference);
    const { row, context } = parent;
    const rows = await childrenOf(row, { start, count: count || undefined, only: filter }, context);
    return Promise.all(rows.map((child) => handles.toVariable({ ...parent, row: child }, format)));
  }

  return {
    capabilities: { supportsSetVariable: true, supportsValueFormattingOptions: true },
    requests: {
      scopes: async ({ frameId }: DebugProtocol.ScopesArguments) => ({
        scopes: (await unlessResumed(() => listScopes(frameId))) ?? [],
      }),

      variables: async (args: DebugProtocol.VariablesArguments) => ({
        variables: (await unlessResumed(() => listVariables(args))) ?? [],
      }),

      async setVariable({
        variablesReference,
        name,
        value,
        format,
      }: DebugProtocol.SetVariableArguments) {
        const child = await handles.child(variablesReference, name);
        await handles.writing(() => assign(child.row.value, value, child.context));
        return handles.toVariable(child, format);
      },
    },
  };
}
