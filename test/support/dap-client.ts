import { DebugClient } from '@vscode/debugadapter-testsupport';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { Child } from './processes';
import { Queue } from './queue';

/* eslint-disable @typescript-eslint/no-explicit-any -- bodies differ by request and event */

/** A DAP client on a child's stdio that misses no event, and fails fast if the child dies. */
export class DapClient extends DebugClient {
  /** Every event so far, taken or not. */
  readonly history: Dap.Event[] = [];
  private readonly events = new Queue<Dap.Event>();
  private readonly pending = new Set<(error: Error) => void>();
  private ending?: Error;

  constructor(readonly adapter: Child) {
    super('', '', 'antumbra');
    this.connect(adapter.process.stdout, adapter.process.stdin);
    void adapter.exited.then(({ code, signal }) => {
      this.ending = new Error(`The adapter ended (${signal ?? code}). ${adapter.stderr()}`);
      this.events.end(this.ending);
      for (const fail of this.pending) fail(this.ending);
    });
  }

  override emit(name: string, event: Dap.Event): boolean {
    this.history.push(event);
    this.events.push(event);
    return super.emit(name, event);
  }

  /** Any request. Resolves to the response's body; rejects with its message. */
  request<Body = any>(command: string, args?: object): Promise<Body> {
    if (this.ending) return Promise.reject(this.ending);
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      void this.send(command, args)
        .then((response) => resolve(response.body), reject)
        .finally(() => this.pending.delete(reject));
    });
  }

  /** Takes the oldest such event, whether it came before this call or comes after. */
  async event<Body = any>(
    name: string,
    matches: (body: Body) => boolean = () => true,
  ): Promise<Body> {
    return (await this.events.take((each) => each.event === name && matches(each.body))).body;
  }

  /** Takes all such events that have come and were not taken. */
  drain<Body = any>(name: string): Body[] {
    return this.events.drain((each) => each.event === name).map((each) => each.body);
  }

  /** The next `stopped` event. Rejects, with the console's text, if the session ends first. */
  async stoppedEvent(): Promise<Dap.StoppedEvent['body']> {
    const event = await this.events.take((each) => /^(stopped|terminated)$/.test(each.event));
    if (event.event === 'stopped') return event.body;
    this.events.push(event);
    throw new Error(`The session ended instead of stopping:\n${this.output()}`);
  }

  /** All that the Debug Console has shown, or one category of it. */
  output(category?: string): string {
    return this.history
      .filter(({ event, body }) => event === 'output' && (!category || body.category === category))
      .map(({ body }) => body.output)
      .join('');
  }

  /** Takes the oldest output event that matches, and gives its text. */
  async outputMatching(pattern: RegExp): Promise<string> {
    return (await this.event('output', (body) => pattern.test(body.output))).output;
  }
}
