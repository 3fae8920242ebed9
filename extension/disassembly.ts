import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import * as vscode from 'vscode';

interface Seen {
  readonly frames: Map<number, Dap.StackFrame>;
  /** The disassembly was opened for want of a source, and not by the user. */
  isStandIn: boolean;
  isStep: boolean;
}

/**
 * Opens the disassembly for a frame with no source, where VS Code would open nothing. It would then
 * stay there, so the next source is opened too.
 */
export function registerDisassembly(context: vscode.ExtensionContext): void {
  const sessions = new WeakMap<vscode.DebugSession, Seen>();
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterTrackerFactory('antumbra', {
      createDebugAdapterTracker(session) {
        const seen: Seen = { frames: new Map(), isStandIn: false, isStep: false };
        sessions.set(session, seen);
        return {
          onDidSendMessage({ command, event, body }: Dap.Response & Dap.Event) {
            if (event === 'stopped') {
              seen.frames.clear();
              seen.isStep = (body as Dap.StoppedEvent['body']).reason === 'step';
            }
            if (command !== 'stackTrace') return;
            const { stackFrames = [] } = (body ?? {}) as Partial<Dap.StackTraceResponse['body']>;
            for (const frame of stackFrames) seen.frames.set(frame.id, frame);
          },
        };
      },
    }),
    vscode.debug.onDidChangeActiveStackItem((item) => {
      const seen = item && sessions.get(item.session);
      const frame = item && 'frameId' in item ? seen?.frames.get(item.frameId) : undefined;
      if (seen && frame) show(frame, seen);
    }),
  );
}

function show({ source, line }: Dap.StackFrame, seen: Seen): void {
  if (!source?.path) {
    seen.isStandIn = true;
    void vscode.commands.executeCommand('debug.action.openDisassemblyView');
  } else if (seen.isStandIn && !seen.isStep) {
    seen.isStandIn = false;
    const selection = new vscode.Range(line - 1, 0, line - 1, 0);
    void vscode.window.showTextDocument(vscode.Uri.file(source.path), { selection });
  }
}
