import type { Socket } from 'node:net';
import { MAX_MESSAGE_LENGTH } from '../bridged/protocol';
import { FrameDecoder, type Frame } from '../rsp/decoder';
import { framePacket } from '../rsp/packet';

export interface ClientListener {
  onPacket(payload: string): void;
  onInterrupt(): void;
  /** A packet was too long or made no sense, and sending it again would not help. */
  onGarbled(): void;
}

/** A client that lets this much pile up unread is not listening. */
const MAX_UNSENT = 0x8000000;

/** The serving end of one RSP connection: frames and acknowledgements. */
export class Client {
  acknowledges = true;
  private readonly decoder = new FrameDecoder({ maxLength: MAX_MESSAGE_LENGTH, runLength: false });
  private lastReply = '';

  constructor(
    private readonly socket: Socket,
    public listener: ClientListener,
  ) {
    socket.setNoDelay(true).setKeepAlive(true, 5000);
    socket.on('error', () => socket.destroy());
    // A web page can send a request to a loopback port, with packets in its body.
    socket.once(
      'data',
      (chunk: Buffer) => '+-$\x03'.includes(chunk.toString('latin1', 0, 1)) || socket.destroy(),
    );
    socket.on('data', (chunk: Buffer) => {
      for (const frame of this.decoder.push(chunk)) if (socket.writable) this.take(frame);
    });
  }

  reply(payload: string): void {
    this.write((this.lastReply = framePacket(payload)));
  }

  /** What is written in one turn of the event loop leaves together. */
  write(text: string): void {
    const { socket } = this;
    if (socket.writableLength > MAX_UNSENT) socket.destroy();
    if (!socket.writable) return;
    if (!socket.writableCorked) {
      socket.cork();
      setImmediate(() => socket.uncork());
    }
    socket.write(text, 'latin1');
  }

  /** Sends what is left, and hangs up. */
  end(): void {
    this.socket.end(() => this.socket.destroy());
  }

  private take(frame: Frame): void {
    const { acknowledges, listener } = this;
    if (frame.kind === 'interrupt') listener.onInterrupt();
    else if (frame.kind === 'nak' && acknowledges) this.write(this.lastReply);
    else if (frame.kind === 'damaged' && frame.reason === 'checksum' && acknowledges)
      this.write('-');
    else if (frame.kind === 'packet' || frame.kind === 'damaged') {
      if (acknowledges) this.write('+');
      if (frame.kind === 'packet') listener.onPacket(frame.payload);
      else listener.onGarbled();
    }
  }
}
