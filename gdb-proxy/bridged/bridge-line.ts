import type { Duplex } from 'node:stream';
import { LinkLostError, TargetError } from '../errors';
import { FrameDecoder } from '../rsp/decoder';
import { type Deferred, deferred, settlesWithin } from '../rsp/deferred';
import { framePacket, printable } from '../rsp/packet';
import { DEFAULT_TIMEOUT_MS, startHeartbeat, Watchdog } from '../rsp/watchdog';
import type { ConnectOptions } from '../target';
import {
  BRIDGE_PACKET,
  type BridgeMessage,
  frameMessage,
  HEARTBEAT,
  MAX_MESSAGE_LENGTH,
} from './protocol';

const LEAVING_MS = 5000;

/** Calls to a bridge, matched to their answers by id, since a resume is answered only at its stop. */
export class BridgeLine {
  /** Between the bridge and its target. */
  latency = 0;
  private readonly ending = deferred<LinkLostError | undefined>();
  private readonly calls = new Map<number, Deferred<unknown>>();
  private readonly stopWatching: () => void;
  private lastId = 0;
  private failure?: LinkLostError;

  constructor(
    private readonly socket: Duplex,
    private readonly options: ConnectOptions,
  ) {
    const { address, timeout = DEFAULT_TIMEOUT_MS } = options;
    const watchdog = new Watchdog(timeout, () =>
      this.lose(
        `The bridge at ${address} does not answer. Check the network to it, then attach again.`,
      ),
    );
    const decoder = new FrameDecoder({ maxLength: MAX_MESSAGE_LENGTH, runLength: false });
    socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
      watchdog.feed();
      for (const frame of decoder.push(chunk)) {
        if (frame.kind === 'packet') this.receive(frame.payload);
        else if (frame.kind === 'damaged') this.lose(`${address} sent a damaged packet.`);
      }
    });
    socket.on('close', () =>
      this.lose(`The bridge at ${address} has gone. Start it again, then attach.`),
    );
    socket.write(framePacket(BRIDGE_PACKET));

    const beat = (): void => void this.call(HEARTBEAT, timeout);
    const stopHeartbeat = startHeartbeat(timeout, beat);
    this.stopWatching = () => {
      stopHeartbeat();
      watchdog.disarm();
    };
    watchdog.arm();
    beat();
  }

  get closed(): Promise<LinkLostError | undefined> {
    return this.ending.promise;
  }

  call<T>(method: string, ...args: unknown[]): Promise<T> {
    const answer = deferred<unknown>();
    if (this.failure) {
      answer.reject(this.failure);
    } else {
      this.calls.set(++this.lastId, answer);
      const text = frameMessage({ id: this.lastId, method, args });
      this.options.onPacket?.(`-> ${method} ${printable(JSON.stringify(args))}`);
      // Calls made together must arrive together, to share the target's round trip.
      if (!this.socket.writableCorked) {
        this.socket.cork();
        setImmediate(() => this.socket.uncork());
      }
      this.socket.write(text, 'latin1');
    }
    return answer.promise as Promise<T>;
  }

  /** The bridge lets the game go by itself once we are gone, so it need not be waited for long. */
  async leave(method: 'detach' | 'terminate'): Promise<void> {
    this.stopWatching();
    await settlesWithin(this.call(method), LEAVING_MS);
    this.close();
  }

  close(): void {
    this.shut(
      new LinkLostError(`The debugger has disconnected from ${this.options.address}.`),
      false,
    );
  }

  private receive(payload: string): void {
    this.options.onPacket?.(`<- ${printable(payload, 200)}`);
    const message = parse(payload);
    if (!message)
      return this.lose(
        `${this.options.address} sent "${printable(payload)}", which no bridge would.`,
      );
    const { id = 0, result, error, latency, notice, lost } = message;
    if (notice !== undefined) this.options.onNotice?.(notice);
    if (lost !== undefined) this.lose(lost);
    this.latency = latency ?? this.latency;
    if (error === undefined) this.calls.get(id)?.resolve(result);
    else this.calls.get(id)?.reject(new TargetError(error));
    this.calls.delete(id);
  }

  private lose(message: string): void {
    this.shut(new LinkLostError(message), true);
  }

  private shut(error: LinkLostError, unasked: boolean): void {
    if (this.failure) return;
    this.failure = error;
    this.stopWatching();
    this.socket.destroy();
    this.ending.resolve(unasked ? error : undefined);
    for (const call of this.calls.values()) call.reject(error);
    this.calls.clear();
  }
}

function parse(payload: string): BridgeMessage | undefined {
  try {
    const message: unknown = JSON.parse(payload);
    return typeof message === 'object' ? (message ?? undefined) : undefined;
  } catch {
    return undefined;
  }
}
