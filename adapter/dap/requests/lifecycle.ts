import type { DebugProtocol } from '@vscode/debugprotocol';
import { type LaunchConfig, parseLaunchConfig } from '../../config/launch-config';
import { messageOf, UserError } from '../../engine/game/errors';
import type { DapContext, RequestFamily } from '../context';
import type { TargetRequests } from '../custom-requests';
import type { Lifecycle } from '../lifecycle';
import { isCancellation, Progress } from '../progress';

export function lifecycleRequests(context: DapContext, lifecycle: Lifecycle): RequestFamily {
  const reconnecting = new Progress(context, 'Reconnecting', true);
  context.onDebugger((debug) =>
    debug.on('reconnecting', (attempt) =>
      attempt ? reconnecting.report(`attempt ${attempt}`) : reconnecting.end(),
    ),
  );

  let beginRequestId: number | undefined;
  /** Run Without Debugging. */
  let noDebug = false;
  context.onDebugger((debug) => (debug.breakpoints.areOff = noDebug));

  function parse(request: LaunchConfig['request'], args: object): LaunchConfig {
    const { target, ...common } = lifecycle.defaults;
    const defaults = request === 'attach' && target !== undefined ? { ...common, target } : common;
    return parseLaunchConfig(
      { ...defaults, ...args, ...(noDebug && { stopOnEntry: false }) },
      request,
    );
  }

  async function begin(request: LaunchConfig['request'], args: object, seq: number): Promise<void> {
    beginRequestId = seq;
    noDebug = 'noDebug' in args && args.noDebug === true;
    await lifecycle.begin(parse(request, args));
    const { watchpoints, terminate } = lifecycle.debugger.abilities;
    const capabilities: DebugProtocol.Capabilities = {
      supportsDataBreakpoints: watchpoints,
      supportsDataBreakpointBytes: watchpoints,
      supportsRestartRequest: request === 'launch',
      supportTerminateDebuggee: request === 'attach' && terminate,
    };
    context.sendEvent('capabilities', { capabilities });
    context.sendEvent('initialized');
  }

  async function restart(args: object | undefined, seq: number): Promise<void> {
    const { config } = lifecycle.current;
    if (config.request !== 'launch') {
      throw new UserError(
        'Only a game that Antumbra launched can be restarted. Reboot it, then attach again.',
      );
    }
    beginRequestId = seq;
    await lifecycle.restart(args ? parse('launch', args) : config);
  }

  async function terminate(options: { terminate?: boolean }): Promise<void> {
    await lifecycle.end(options);
    context.sendEvent('terminated');
  }

  return {
    capabilities: {
      supportsConfigurationDoneRequest: true,
      supportsCancelRequest: true,
      // These are taken back after the attach, where the target lacks them.
      supportsDataBreakpoints: true,
      supportsDataBreakpointBytes: true,
      supportsRestartRequest: true,
    },
    requests: {
      attach: (args: object, { seq }) => begin('attach', args, seq),
      launch: (args: object, { seq }) => begin('launch', args, seq),

      async configurationDone() {
        const { debug, config } = lifecycle.current;
        await debug.start(config.stopOnEntry);
      },

      async restart({ arguments: args }: DebugProtocol.RestartArguments, { seq }) {
        try {
          await restart(args, seq);
        } catch (error) {
          // After a failed restart VS Code stops following the session, and its toolbar never goes.
          if (context.client.clientID !== 'vscode') throw error;
          if (isCancellation(error)) return;
          const output = `The game was not restarted. ${messageOf(error)}\n`;
          context.sendEvent('output', { category: 'important', output });
        }
      },

      terminate: () => terminate({ terminate: true }),
      disconnect: ({ terminateDebuggee }: DebugProtocol.DisconnectArguments) =>
        lifecycle.end({ terminate: terminateDebuggee }),

      async cancel({ requestId, progressId }: DebugProtocol.CancelArguments) {
        if (context.tasks.cancel({ requestId, progressId })) return;
        if (progressId !== undefined && progressId === reconnecting.id) await terminate({});
        else if (progressId !== undefined || requestId === beginRequestId) lifecycle.cancel();
      },

      async 'antumbra/status'(): Promise<TargetRequests['antumbra/status']['response']> {
        const { debug, address } = lifecycle.current;
        const { description, latency, abilities } = debug.target;
        const { accessWhileRunning } = abilities;
        const gameId = await debug.gameId();
        return { target: description, address, gameId, latency, accessWhileRunning };
      },
    },
  };
}
