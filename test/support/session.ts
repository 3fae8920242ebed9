import assert from 'node:assert/strict';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { DapClient } from './dap-client';
import { lineOf, markerAt } from './markers';
import { ANTUMBRA, programPath } from './paths';
import { startChild } from './processes';

/** A marker's name, a line number, or either with a condition and so on. */
export type LineBreakpoint =
  string | number | (Omit<Dap.SourceBreakpoint, 'line'> & { line: string | number });

/** A `stopped` event with its top frame. */
export type Stopped = Dap.StoppedEvent['body'] & {
  frame: Dap.StackFrame;
  name: string;
  line: number;
  /** The marker on that line, if it has one. */
  marker?: string;
  pc: number;
};

type StepArguments = Partial<Dap.StepInArguments>;

/** A debug session in short calls. A frame is named by its depth in the stopped thread. */
export class Session extends DapClient {
  capabilities: Dap.Capabilities = {};
  /** The thread of the last stop. */
  threadId = 1;
  /** Run once by `close`, after the adapter has ended. */
  afterClose?: () => Promise<void>;
  private closing?: Promise<void>;

  /** `initialize`, then `attach` or `launch`; `configure` runs before `configurationDone`. */
  async begin(
    request: 'attach' | 'launch',
    config: object,
    configure?: (session: this) => Promise<unknown>,
  ): Promise<void> {
    this.capabilities = await this.request('initialize', {
      adapterID: 'antumbra',
      linesStartAt1: true,
      columnsStartAt1: true,
      pathFormat: 'path',
      supportsVariableType: true,
      supportsVariablePaging: true,
      supportsMemoryReferences: true,
      supportsProgressReporting: true,
      supportsInvalidatedEvent: true,
      supportsMemoryEvent: true,
    });
    const configured = this.event('initialized').then(async () => {
      await configure?.(this);
      await this.request('configurationDone');
    });
    await Promise.all([this.request(request, config), configured]);
  }

  /** Replaces the breakpoints of a file, absolute or under test/programs/. */
  async setBreakpoints(file: string, ...lines: LineBreakpoint[]): Promise<Dap.Breakpoint[]> {
    const breakpoints = lines
      .map((each) => (typeof each === 'object' ? each : { line: each }))
      .map(({ line, ...rest }) => ({
        ...rest,
        line: typeof line === 'string' ? lineOf(file, line) : line,
      }));
    const source = { path: programPath(file) };
    return (await this.request('setBreakpoints', { source, breakpoints })).breakpoints;
  }

  async setFunctionBreakpoints(
    ...names: (string | Dap.FunctionBreakpoint)[]
  ): Promise<Dap.Breakpoint[]> {
    const breakpoints = names.map((name) => (typeof name === 'string' ? { name } : name));
    return (await this.request('setFunctionBreakpoints', { breakpoints })).breakpoints;
  }

  /** Waits for the next stop. */
  async stopped(): Promise<Stopped> {
    const event = await this.stoppedEvent();
    this.threadId = event.threadId ?? this.threadId;
    const frame = await this.frame(0);
    const { name, line, source, instructionPointerReference } = frame;
    const marker = source?.path ? markerAt(source.path, line) : undefined;
    return { ...event, frame, name, line, marker, pc: Number(instructionPointerReference) };
  }

  /** Continues without waiting for a stop. */
  async resume(): Promise<void> {
    await this.request('continue', { threadId: this.threadId });
  }

  continue = () => this.runUntilStop('continue');
  pause = () => this.runUntilStop('pause');
  next = (args?: StepArguments) => this.runUntilStop('next', args);
  stepIn = (args?: StepArguments) => this.runUntilStop('stepIn', args);
  stepOut = (args?: StepArguments) => this.runUntilStop('stepOut', args);
  stepInstruction = () => this.stepIn({ granularity: 'instruction' });

  /** Continues to a marked line, and leaves that file with no breakpoints. */
  async runTo(file: string, line: LineBreakpoint): Promise<Stopped> {
    await this.setBreakpoints(file, line);
    const stop = await this.continue();
    await this.setBreakpoints(file);
    return stop;
  }

  async threads(): Promise<Dap.Thread[]> {
    return (await this.request('threads')).threads;
  }

  async stack(threadId = this.threadId): Promise<Dap.StackFrame[]> {
    return (await this.request('stackTrace', { threadId })).stackFrames;
  }

  async frame(depth: number): Promise<Dap.StackFrame> {
    const args = { threadId: this.threadId, startFrame: depth, levels: 1 };
    const [frame] = (await this.request('stackTrace', args)).stackFrames;
    assert.ok(frame, `the stack has no frame ${depth}`);
    return frame;
  }

  async scopes(frame: number | Dap.StackFrame = 0): Promise<Dap.Scope[]> {
    return (await this.request('scopes', { frameId: await this.frameId(frame) })).scopes;
  }

  /** The children of a scope, a variable or a result. */
  async variables(
    { variablesReference }: { variablesReference: number },
    args?: Partial<Dap.VariablesArguments>,
  ): Promise<Dap.Variable[]> {
    return (await this.request('variables', { variablesReference, ...args })).variables;
  }

  /** The same, as each name's text. */
  async values(parent: { variablesReference: number }): Promise<Record<string, string>> {
    const children = await this.variables(parent);
    return Object.fromEntries(children.map(({ name, value }) => [name, value]));
  }

  async locals(frame: number | Dap.StackFrame = 0): Promise<Record<string, string>> {
    const [scope] = await this.scopes(frame);
    assert.ok(scope, 'the frame has no scopes');
    return this.values(scope);
  }

  /** The whole response to `evaluate`, in the Watch context unless `args` says otherwise. */
  async inspect(
    expression: string,
    frame: number | Dap.StackFrame = 0,
    args?: Partial<Dap.EvaluateArguments>,
  ): Promise<Dap.EvaluateResponse['body']> {
    const frameId = await this.frameId(frame);
    return this.request('evaluate', { expression, frameId, context: 'watch', ...args });
  }

  async evaluate(expression: string, frame: number | Dap.StackFrame = 0): Promise<string> {
    return (await this.inspect(expression, frame)).result;
  }

  /** As typed in the Debug Console. */
  async run(expression: string, frame: number | Dap.StackFrame = 0): Promise<string> {
    return (await this.inspect(expression, frame, { context: 'repl' })).result;
  }

  /** Disconnects and ends the adapter. Safe to call in any state, and again. */
  close(): Promise<void> {
    this.closing ??= (async () => {
      const giveUp = setTimeout(() => void this.adapter.kill(), 20_000);
      await this.request('disconnect').catch(() => undefined);
      this.adapter.process.stdin.end();
      await this.adapter.exited;
      clearTimeout(giveUp);
      await this.afterClose?.();
    })();
    return this.closing;
  }

  private async runUntilStop(command: string, args?: StepArguments): Promise<Stopped> {
    await this.request(command, { threadId: this.threadId, ...args });
    return this.stopped();
  }

  private async frameId(frame: number | Dap.StackFrame): Promise<number> {
    return (typeof frame === 'number' ? await this.frame(frame) : frame).id;
  }
}

/** Spawns the built `antumbra --dap`; nothing is sent yet. */
export function startAdapter(args: string[] = [], env = process.env): Session {
  return new Session(startChild(process.execPath, [ANTUMBRA, '--dap', ...args], { env }));
}
