import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { TargetError, UnreachableError } from '../../gdb-proxy/errors';
import { SymbolError } from '../../symbols/errors';
import type { DataBreakpointSpec } from '../engine/breakpoints/data-breakpoints';
import { messageOf, ResumedError, UserError } from '../engine/game/errors';
import type { Debugger } from '../engine/session/debugger';
import { NoDolphinError } from '../launch/find-dolphin';
import { checkedArguments } from './arguments';
import type { DapContext, Handler } from './context';
import { Coordinates } from './coordinates';
import { EditedSources } from './edited-sources';
import { FrameHandles } from './frame-handles';
import { type LaunchDefaults, Lifecycle } from './lifecycle';
import { withoutLinks } from './output';
import { isCancellation, Tasks } from './progress';
import { REQUEST_FAMILIES } from './requests';
import { VariableHandles } from './variable-handles';

/** Their failures appear in place, in a view or the console, and so need no pop-up. */
const SHOWN_IN_PLACE =
  /^(evaluate|completions|variables|scopes|stackTrace|threads|source|disassemble|readMemory|antumbra\/.*)$/;

/** Their errors quote the user's own expression, and never make a notification. */
const IN_THE_CONSOLE = /^(evaluate|completions)$/;

/** Any other waits for an attach or restart in progress, since an editor need not wait itself. */
const NEVER_WAITS = /^(initialize|attach|launch|cancel|disconnect|terminate)$/;

/** Routes DAP requests to their families, and turns what those return or throw into responses. */
export class DapSession extends DebugSession implements DapContext {
  client: DebugProtocol.InitializeRequestArguments = { adapterID: 'antumbra' };
  readonly coordinates = new Coordinates(() => this.client);
  readonly frames = new FrameHandles(() => this.debugger.stop);
  readonly variables: VariableHandles = new VariableHandles(this);
  readonly tasks: Tasks = new Tasks(this);
  readonly watchedCells = new Map<number, DataBreakpointSpec>();
  readonly lifecycle: Lifecycle;
  editedSources?: EditedSources;
  private readonly handlers = new Map<string, Handler>();
  private readonly capabilities: DebugProtocol.Capabilities = {};

  constructor(
    defaults: LaunchDefaults,
    private readonly onEnd: () => void,
  ) {
    super();
    this.lifecycle = new Lifecycle(this, defaults);
    this.onDebugger((debug) => (this.editedSources = new EditedSources(debug)));
    for (const family of REQUEST_FAMILIES) {
      const { capabilities, requests } = family(this, this.lifecycle);
      Object.assign(this.capabilities, capabilities);
      for (const [command, handler] of Object.entries(requests))
        this.handlers.set(command, handler);
    }
    this.handlers.set('initialize', (client: DebugProtocol.InitializeRequestArguments) => {
      this.client = client;
      return this.capabilities;
    });
  }

  get debugger(): Debugger {
    return this.lifecycle.debugger;
  }

  onDebugger(listener: (debug: Debugger) => void): void {
    this.lifecycle.onDebugger(listener);
  }

  override sendEvent(event: string | DebugProtocol.Event, body?: object): void {
    const message = asPlainText(typeof event === 'string' ? new Event(event, body) : event);
    // Progress comes from work that does not yield, and would otherwise show only once it is over.
    if (message.event.startsWith('progress')) super.sendEvent(message);
    else setImmediate(() => super.sendEvent(message));
  }

  /** The editor has gone, or has asked to. */
  override shutdown(): void {
    void this.lifecycle
      .end({})
      .catch(() => undefined)
      .finally(this.onEnd);
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    void this.respondTo(request);
  }

  private async respondTo(request: DebugProtocol.Request): Promise<void> {
    const response: DebugProtocol.Response = new Response(request);
    try {
      const handler = this.handlers.get(request.command);
      if (!handler) throw new UserError(`Antumbra has no "${request.command}" request.`);
      const args = checkedArguments(request.command, request.arguments);
      while (this.lifecycle.starting && !NEVER_WAITS.test(request.command))
        await this.lifecycle.starting;
      response.body = await handler(args as never, request);
    } catch (error) {
      Object.assign(response, failure(request, error));
    }
    this.sendResponse(response);
    if (request.command === 'disconnect') setImmediate(() => this.shutdown());
  }
}

/** Progress and important output become notifications, and can quote the game, Dolphin or a file. */
function asPlainText(event: DebugProtocol.Event): DebugProtocol.Event {
  const body = (event.body ?? {}) as Record<string, unknown>;
  if (!event.event.startsWith('progress') && body.category !== 'important') return event;
  const plain = Object.entries(body).map(([key, value]) => [
    key,
    typeof value === 'string' ? withoutLinks(value) : value,
  ]);
  return { ...event, body: Object.fromEntries(plain) as object };
}

function failure(
  { command, arguments: args }: DebugProtocol.Request,
  error: unknown,
): Partial<DebugProtocol.ErrorResponse> {
  if (isCancellation(error)) return { success: false, message: 'cancelled' };
  const isExpected =
    error instanceof UserError || error instanceof SymbolError || error instanceof TargetError;
  const message = isExpected
    ? error.message
    : `Antumbra failed at "${command}": ${messageOf(error)}`;
  if (!isExpected) console.error(error);
  const showUser = !(error instanceof ResumedError) && !SHOWN_IN_PLACE.test(command);
  const text = IN_THE_CONSOLE.test(command) ? message : withoutLinks(message);
  // Zed shows a format as it is. With no variables given, VS Code leaves its braces alone too.
  const details = { id: 1, format: text, showUser, ...remedyFor(args as unknown, error) };
  return { success: false, message: text, body: { error: details } };
}

/** Our extension names a command of its own that points to Dolphin, or to the Wii. It becomes a button. */
function remedyFor(args: unknown, error: unknown): { url: string; urlLabel: string } | undefined {
  const { __remedy: remedy } = (args ?? {}) as { __remedy?: { command?: string; label?: string } };
  const isUnreachable = error instanceof NoDolphinError || error instanceof UnreachableError;
  if (!isUnreachable || !/^antumbra\.\w+$/.test(String(remedy?.command))) return undefined;
  return { url: `command:${remedy?.command}?%5Btrue%5D`, urlLabel: String(remedy?.label) };
}
