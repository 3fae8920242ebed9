import type { Duplex } from 'node:stream';
import { type Frame, FrameDecoder } from './decoder';
import { framePacket, INTERRUPT, printable } from './packet';

/**
 * - `lockstep`: the protocol's default. One packet at a time, each acknowledged or sent again.
 * - `pipelined`: no acknowledgements, and packets go out without waiting.
 * - `prodding`: pipelined, but while more is awaited every chunk received is answered with `+`. A stub that leaves
 *   Nagle's algorithm on holds its reply until TCP acknowledges its last write, which the kernel
 *   delays by 40 ms unless it has data to send.
 */
export type WireMode = 'lockstep' | 'pipelined' | 'prodding';

interface WireListener {
  onPacket(payload: string): void;
  /** Whether an answer or a stop reply is still to come. */
  awaitsMore(): boolean;
  /** The stream cannot be trusted any more. */
  onDamage(what: string): void;
  readonly log?: (line: string) => void;
}

const MAX_REPLY_LENGTH = 0x20000;
const MAX_RETRIES = 3;
const LOGGED_LENGTH = 200;

/** Carries packets over a socket. What is sent in answer to one event is one write. */
export class Wire {
  private mode: WireMode = 'lockstep';
  private readonly decoder = new FrameDecoder({ maxLength: MAX_REPLY_LENGTH, runLength: true });
  private readonly opened = performance.now();
  private output = '';
  /** In lockstep: the packet in flight, then those that wait for it. */
  private turns: { text: string; answered: boolean }[] = [];
  private retries = 0;

  constructor(
    private readonly socket: Duplex,
    private readonly listener: WireListener,
  ) {
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
  }

  /** Call it while no packet waits for its turn. */
  setMode(mode: WireMode): void {
    this.mode = mode;
    this.turns = [];
  }

  /** `answered`: a packet comes back at once, rather than when the game stops or never. */
  send(payload: string, answered: boolean): void {
    this.log('->', payload);
    const text = payload === INTERRUPT ? payload : framePacket(payload);
    if (this.mode !== 'lockstep') return this.write(text);
    this.turns.push({ text, answered });
    if (this.turns.length === 1) this.startTurn();
  }

  /** Sends what is left and closes our half, so that the stub reads all of it. */
  end(): void {
    this.flush();
    this.socket.end();
  }

  private receive(chunk: Buffer): void {
    for (const frame of this.decoder.push(chunk)) {
      if (!this.socket.destroyed) this.take(frame);
    }
    if (this.mode === 'prodding' && this.output === '') setImmediate(() => this.prod());
  }

  /** With nothing more to come, the next request carries TCP's acknowledgement in good time. */
  private prod(): void {
    if (this.output !== '' || !this.listener.awaitsMore()) return;
    this.output = '+';
    this.flush();
  }

  private take(frame: Frame): void {
    const turn = this.turns[0];
    switch (frame.kind) {
      case 'packet':
        this.log('<-', frame.payload);
        this.retries = 0;
        if (this.mode === 'lockstep') this.write('+');
        if (turn) this.endTurn();
        return this.listener.onPacket(frame.payload);
      case 'ack':
        if (turn && !turn.answered) this.endTurn();
        return;
      case 'nak':
        return this.retry(turn?.text, 'keeps rejecting our packets');
      case 'damaged':
        return this.retry(
          frame.reason === 'checksum' ? '-' : undefined,
          `sent a packet with a bad ${frame.reason}`,
        );
      case 'interrupt':
        return;
    }
  }

  /** Packets have no numbers, so only in lockstep can one be repeated without changing the order. */
  private retry(text: string | undefined, failure: string): void {
    if (text && this.mode === 'lockstep' && ++this.retries <= MAX_RETRIES) this.write(text);
    else this.listener.onDamage(failure);
  }

  private startTurn(): void {
    const turn = this.turns[0];
    if (!turn) return;
    this.write(turn.text);
    if (turn.text === INTERRUPT) this.endTurn();
  }

  private endTurn(): void {
    this.turns.shift();
    this.startTurn();
  }

  private write(text: string): void {
    // A tick that is asked for from a promise comes once no promise has more to do.
    if (this.output === '') void Promise.resolve().then(() => process.nextTick(() => this.flush()));
    this.output += text;
  }

  private flush(): void {
    const text = this.output;
    this.output = '';
    if (text !== '' && this.socket.writable) this.socket.write(text, 'latin1');
  }

  private log(direction: string, payload: string): void {
    if (!this.listener.log) return;
    const time = (performance.now() - this.opened).toFixed(2);
    this.listener.log(`${time} ms ${direction} ${printable(payload, LOGGED_LENGTH)}`);
  }
}
