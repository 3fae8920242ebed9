import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { TargetRequests } from '../adapter/dap/custom-requests';
import type { LiveRequests } from '../adapter/dap/live-protocol';
import type { MemoryRequests } from '../adapter/dap/memory-protocol';
import { UserError } from '../adapter/engine/game/errors';

interface Requests extends TargetRequests, LiveRequests, MemoryRequests {
  evaluate: { arguments: Dap.EvaluateArguments; response: Dap.EvaluateResponse['body'] };
  writeMemory: { arguments: Dap.WriteMemoryArguments; response: Dap.WriteMemoryResponse['body'] };
}

/** One boot of, or one attachment to, a game. A restart makes a new one. */
export class GameSession {
  running = true;
  /** Counts the times it has stopped, so that views can tell whether it has run. */
  stops = 0;

  constructor(readonly session: vscode.DebugSession) {}

  async request<Name extends keyof Requests>(
    name: Name,
    args: Requests[Name]['arguments'],
  ): Promise<Requests[Name]['response']> {
    return (await this.session.customRequest(name, args)) as Requests[Name]['response'];
  }
}

const starts = ['launch', 'attach', 'restart'];
const ends = ['disconnect', 'restart'];
const resumes = ['continue', 'next', 'stepIn', 'stepOut'];

/** Follows our debug sessions, and names the game that the views show. */
export class Games {
  current?: GameSession;
  private readonly connected = new Map<vscode.DebugSession, GameSession>();
  private readonly changed = new vscode.EventEmitter<GameSession | undefined>();
  private readonly events = new vscode.EventEmitter<Dap.Event>();
  readonly onDidChange = this.changed.event;
  /** The current game's DAP events. */
  readonly onEvent = this.events.event;

  constructor(context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.changed,
      this.events,
      vscode.debug.registerDebugAdapterTrackerFactory('antumbra', {
        createDebugAdapterTracker: (session) => this.track(session),
      }),
      vscode.debug.onDidChangeActiveDebugSession(() => this.choose()),
      vscode.debug.onDidTerminateDebugSession((session) => this.forget(session)),
    );
  }

  require(): GameSession {
    if (!this.current) throw new UserError('Start debugging first.');
    return this.current;
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    let game = new GameSession(session);
    return {
      onWillReceiveMessage: ({ command }: Dap.Request) => {
        if (resumes.includes(command)) game.running = true;
        if (!ends.includes(command)) return;
        this.forget(session);
        game = new GameSession(session);
      },
      onDidSendMessage: (message: Dap.Response & Dap.Event) => {
        if (message.success && starts.includes(message.command)) {
          this.connected.set(session, game);
          this.choose();
        }
        if (message.type !== 'event') return;
        if (message.event === 'terminated') this.forget(session);
        if (message.event === 'continued') game.running = true;
        if (message.event === 'stopped') [game.running, game.stops] = [false, game.stops + 1];
        if (game === this.current) this.events.fire(message);
      },
    };
  }

  private forget(session: vscode.DebugSession): void {
    this.connected.delete(session);
    this.choose();
  }

  private choose(): void {
    const active = vscode.debug.activeDebugSession;
    const game = (active && this.connected.get(active)) ?? [...this.connected.values()].at(-1);
    if (game === this.current) return;
    this.current = game;
    this.changed.fire(game);
  }
}
