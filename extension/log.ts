import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { registerCommands } from './commands';

/** The "Antumbra" output channel: sessions and failures, and at trace level every DAP message. */
export function registerLog(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Antumbra', { log: true });
  const trace = (direction: string, message: unknown): void => {
    if (log.logLevel === vscode.LogLevel.Trace) log.trace(direction, JSON.stringify(message));
  };

  context.subscriptions.push(
    log,
    vscode.debug.registerDebugAdapterTrackerFactory('antumbra', {
      createDebugAdapterTracker: ({ configuration }) => ({
        onWillStartSession: () => log.info('Starting', JSON.stringify(configuration)),
        onWillReceiveMessage: (message) => trace('→', message),
        onDidSendMessage(message: Partial<DebugProtocol.Response & DebugProtocol.OutputEvent>) {
          trace('←', message);
          // Hovers and inline values try many names that have no value.
          if (message.success === false && message.command !== 'evaluate') {
            log.warn(`${message.command}: ${message.message}`);
          }
          const { category, output = '' } = (message.body ?? {}) as Record<string, string>;
          if (message.event === 'output' && category !== 'stdout') log.info(output.trimEnd());
        },
        onExit: (code, signal) => log.info(`The adapter ended (${signal ?? code}).`),
      }),
    }),
  );
  registerCommands(context, { showLog: () => log.show() });
}
