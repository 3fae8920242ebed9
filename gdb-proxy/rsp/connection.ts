import type { Duplex } from 'node:stream';
import { LinkLostError, TargetError } from '../errors';
import { type Deferred, deferred, settlesWithin } from './deferred';
import { printable } from './packet';
import { isConsoleOutput, isExitReply, parseStopReply, type StopReply } from './stop-reply';
import { DEFAULT_TIMEOUT_MS, Watchdog } from './watchdog';
import { Wire, type WireMode } from './wire';

const CLOSING_MS = 1000;

interface ConnectionOptions {
  /** How messages name the other end. */
  readonly address: string;
  readonly timeout?: number;
  readonly onPacket?: (line: string) => void;
}

/** What to tell the user when the stub fails us, and whether silence is the end. */
interface Advice {
  readonly onClose: string;
  readonly onSilence: string;
  /** Requests fail but the link is kept: the stub may come back, and would not take a new one. */
  readonly outlastsSilence?: boolean;
}

type State =
  | { readonly kind: 'open' }
  | { readonly kind: 'closing' | 'closed'; readonly error: LinkLostError };

/**
 * Requests and their answers, matched by order, and stop replies, which can come between any two
 * answers. It goes from open to closed, through closing if we end it.
 */
export class Connection {
  readonly address: string;
  readonly timeout: number;
  latency = 0;
  advice: Advice = {
    onClose: 'Check that it is a GDB stub, and that no other debugger is attached.',
    onSilence:
      'Check that it is a GDB stub, that the emulator is not paused, and that no other ' +
      'debugger is attached.',
  };

  private state: State = { kind: 'open' };
  private readonly ending = deferred<LinkLostError | undefined>();
  private readonly wire: Wire;
  private readonly watchdog: Watchdog;
  private readonly requests: { answer: Deferred<string>; sentAlone?: number }[] = [];
  private readonly stops: StopReply[] = [];
  private readonly stopWaiters: (Deferred<StopReply> & { prompt: boolean })[] = [];

  constructor(
    private readonly socket: Duplex,
    options: ConnectionOptions,
  ) {
    this.address = options.address;
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT_MS;
    this.watchdog = new Watchdog(this.timeout, () => this.onSilence());
    this.wire = new Wire(socket, {
      onPacket: (payload) => this.onPacket(payload),
      awaitsMore: () => this.requests.length > 0 || this.stopWaiters.length > 0,
      onDamage: (what) => void this.fail(`${this.address} ${what}. ${this.advice.onClose}`),
      log: options.onPacket,
    });
    const lost = (): void =>
      void this.fail(`The connection to ${this.address} was closed. ${this.advice.onClose}`);
    socket.on('error', lost).on('end', lost).on('close', lost);
  }

  /** Resolves when the link ends: with the error, unless we ended it. */
  get closed(): Promise<LinkLostError | undefined> {
    return this.ending.promise;
  }

  get isOpen(): boolean {
    return this.state.kind === 'open';
  }

  requireOpen(): void {
    if (this.state.kind !== 'open') throw this.state.error;
  }

  setMode(mode: WireMode): void {
    this.wire.setMode(mode);
  }

  request(payload: string): Promise<string> {
    const answer = deferred<string>();
    if (this.state.kind !== 'open') {
      answer.reject(this.state.error);
    } else {
      const sentAlone = this.requests.length === 0 ? performance.now() : undefined;
      this.requests.push({ answer, sentAlone });
      this.wire.send(payload, true);
      this.watchdog.arm();
    }
    return answer.promise;
  }

  /** For a packet that has no answer, or whose answer is a stop reply. */
  send(payload: string): void {
    if (this.isOpen) this.wire.send(payload, false);
  }

  /** `prompt`: it is due at once, so its absence counts as silence. */
  nextStop(prompt = false): Promise<StopReply> {
    const waiter = { ...deferred<StopReply>(), prompt };
    const stop = this.stops.shift();
    if (stop) waiter.resolve(stop);
    else if (this.state.kind !== 'open') waiter.reject(this.state.error);
    else {
      this.stopWaiters.push(waiter);
      if (prompt) this.watchdog.arm();
    }
    return waiter.promise;
  }

  /** Forgets stop replies that nobody asked for, and says how many there were. */
  discardStops(): number {
    return this.stops.splice(0).length;
  }

  /** Closes once the stub has read everything that was sent. */
  async end(): Promise<void> {
    if (this.state.kind !== 'open') return;
    this.state = { kind: 'closing', error: this.closedByUs() };
    this.wire.end();
    await settlesWithin(this.closed, CLOSING_MS);
    this.close();
  }

  close(): void {
    this.shut(this.closedByUs(), undefined);
  }

  /** Ends a link whose stub said something that makes no sense, and returns the error. */
  refuse(request: string, answer: string): LinkLostError {
    return this.fail(
      `${this.address} answered "${printable(answer)}" to "${printable(request)}". ` +
        'Check that it is the GDB stub of a GameCube or Wii game.',
    );
  }

  private onPacket(payload: string): void {
    this.watchdog.feed();
    const stop = parseStopReply(payload);
    if (stop) this.onStop(stop);
    else if (isExitReply(payload)) this.fail(`The program at ${this.address} has exited.`);
    else if (!isConsoleOutput(payload)) this.onAnswer(payload);
    if (this.requests.length === 0 && !this.stopWaiters[0]?.prompt) this.watchdog.disarm();
  }

  private onStop(stop: StopReply): void {
    const waiter = this.stopWaiters.shift();
    if (waiter) waiter.resolve(stop);
    // No stub owes more than a few, so this bounds what a broken one can pile up.
    else if (this.stops.push(stop) > 16) this.stops.shift();
  }

  private onAnswer(payload: string): void {
    const request = this.requests.shift();
    if (!request) {
      this.fail(`${this.address} sent "${printable(payload)}" unasked. ${this.advice.onClose}`);
      return;
    }
    if (request.sentAlone !== undefined) {
      // Our own work only ever adds to a sample, so a lower one is believed sooner.
      const sample = performance.now() - request.sentAlone;
      const weight = this.latency === 0 ? 1 : sample < this.latency ? 0.5 : 0.05;
      this.latency += (sample - this.latency) * weight;
    }
    request.answer.resolve(payload);
  }

  private onSilence(): void {
    const message = `${this.address} does not answer. ${this.advice.onSilence}`;
    if (!this.advice.outlastsSilence) {
      this.fail(message);
      return;
    }
    // They keep their places, for the answers that may yet come.
    for (const request of this.requests) {
      request.sentAlone = undefined;
      request.answer.reject(new TargetError(message));
    }
  }

  private closedByUs(): LinkLostError {
    return new LinkLostError(`The debugger has disconnected from ${this.address}.`);
  }

  private fail(message: string): LinkLostError {
    const error = new LinkLostError(message);
    if (this.state.kind === 'closing') this.shut(this.state.error, undefined);
    else this.shut(error, error);
    return error;
  }

  private shut(error: LinkLostError, outcome: LinkLostError | undefined): void {
    if (this.state.kind === 'closed') return;
    this.state = { kind: 'closed', error };
    this.watchdog.disarm();
    this.socket.destroy();
    this.ending.resolve(outcome);
    for (const waiter of [
      ...this.requests.splice(0).map(({ answer }) => answer),
      ...this.stopWaiters.splice(0),
    ]) {
      waiter.reject(error);
    }
  }
}
