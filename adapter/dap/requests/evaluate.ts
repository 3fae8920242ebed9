import type { DebugProtocol } from '@vscode/debugprotocol';
import { assign, evaluateRow } from '../../engine/expressions';
import type { Caller } from '../../engine/expressions/calls/call';
import { complete } from '../../engine/expressions/completions';
import { ExpressionError } from '../../engine/expressions/syntax';
import { UserError } from '../../engine/game/errors';
import type { DapContext, RequestFamily } from '../context';
import { unlessResumed } from '../variable-handles';

type Result = DebugProtocol.EvaluateResponse['body'];

/** They say that columns start at 1, and then take a completion's `start` as an offset. */
const COUNTS_FROM_ZERO = /^(neovim|vscode)$/;

export function evaluateRequests(dap: DapContext): RequestFamily {
  const handles = dap.variables;

  /** A call that takes a while shows as progress, which can be cancelled, as the request can. */
  function callerFor(requestId: number): Caller {
    return (call) =>
      dap.tasks.run(`Calling ${call.name}`, requestId, (signal) =>
        dap.debugger.control.call(call, signal),
      );
  }

  async function evaluate(
    args: DebugProtocol.EvaluateArguments,
    requestId: number,
  ): Promise<Result> {
    const { expression, frameId, context: use = 'repl', format } = args;
    const context = await handles.contextOf(frameId);
    // Anything else is evaluated again at every stop, or by merely pointing at it.
    const allowSideEffects = use === 'repl';
    const caller = allowSideEffects ? callerFor(requestId) : undefined;
    const { row } = await handles.writing(() =>
      evaluateRow(expression, context, { allowSideEffects, caller }),
    );
    const options = { ...format, full: use === 'repl' || use === 'clipboard' };
    const variable = await handles.toVariable({ row, context, frameId }, options);
    const { value, type, variablesReference, indexedVariables, memoryReference, presentationHint } =
      variable;
    return {
      result: value,
      type,
      variablesReference,
      indexedVariables,
      namedVariables: variable.namedVariables,
      memoryReference,
      presentationHint,
    };
  }

  async function completions(
    args: DebugProtocol.CompletionsArguments,
  ): Promise<DebugProtocol.CompletionItem[]> {
    const { coordinates } = dap;
    const line =
      args.text.split('\n')[
        args.line === undefined ? 0 : coordinates.fromClientLine(args.line) - 1
      ] ?? '';
    const typed = line.slice(0, Math.max(coordinates.fromClientColumn(args.column) - 1, 0));
    const { start, completions: found } = await complete(
      typed,
      await handles.contextOf(args.frameId),
    );
    return found.map(({ label, kind, detail }) => ({
      label,
      type: kind,
      detail,
      start: COUNTS_FROM_ZERO.test(dap.client.clientID ?? '')
        ? start
        : coordinates.toClientColumn(start + 1),
      length: typed.length - start,
    }));
  }

  return {
    capabilities: {
      supportsEvaluateForHovers: true,
      supportsClipboardContext: true,
      supportsSetExpression: true,
      supportsCompletionsRequest: true,
      completionTriggerCharacters: ['.', '>', ':', '$'],
    },
    requests: {
      async evaluate(args: DebugProtocol.EvaluateArguments, { seq }): Promise<Result> {
        if (args.context === 'watch' || args.context === 'hover') {
          return (
            (await unlessResumed(() => evaluate(args, seq))) ?? {
              result: '<running>',
              variablesReference: 0,
            }
          );
        }
        return evaluate(args, seq).catch((error: unknown) => {
          const isMarked = error instanceof ExpressionError && args.context === 'repl';
          throw isMarked ? new UserError(`${error.message}\n${error.marked}`) : error;
        });
      },

      async setExpression({
        expression,
        value,
        frameId,
        format,
      }: DebugProtocol.SetExpressionArguments) {
        const context = await handles.contextOf(frameId);
        const { row } = await evaluateRow(expression, context);
        await handles.writing(() => assign(row.value, value, context));
        return handles.toVariable({ row, context, frameId }, format);
      },

      completions: async (args: DebugProtocol.CompletionsArguments) => ({
        targets: (await unlessResumed(() => completions(args))) ?? [],
      }),
    },
  };
}
