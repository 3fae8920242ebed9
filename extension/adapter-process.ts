import * as vscode from 'vscode';

/** How to run the bundled `antumbra` command on the editor's own Node, so that users need none. */
export function antumbraCommand(
  context: vscode.ExtensionContext,
  args: readonly string[],
): { command: string; args: string[]; env: Record<string, string> } {
  return {
    command: process.execPath,
    args: [context.asAbsolutePath('dist/antumbra.js'), ...args],
    env: { ELECTRON_RUN_AS_NODE: '1' },
  };
}

export function registerAdapter(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory('antumbra', {
      createDebugAdapterDescriptor() {
        const { command, args, env } = antumbraCommand(context, ['--dap']);
        return new vscode.DebugAdapterExecutable(command, args, { env });
      },
    }),
  );
}
