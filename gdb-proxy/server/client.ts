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
  private hasSpokenRsp = false;

  constructor(
    private readonly socket: Socket,
    public listener: ClientListener,
  ) {
    socket.setNoDelay(true).setKeepAlive(true, 5000);
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk: Buffer) => {
      const frames = this.decoder.push(chunk);
      if (!this.hasSpokenRsp && !this.opensAsRsp(frames)) return void socket.destroy();
      for (const frame of frames) if (socket.writable) this.take(frame);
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

  /**
   * A web page can send a request to a loopback port, with packets in its method or its body. So
   * only acks and 0x03 may come with the first packet, and that may not be made of header lines.
   */
  private opensAsRsp(frames: readonly Frame[]): boolean {
    const first = frames.find(({ kind }) => kind !== 'ack' && kind !== 'interrupt');
    this.hasSpokenRsp = first?.kind === 'packet' && !first.payload.includes('\n');
    return this.decoder.strayBytes === 0 && (first === undefined || this.hasSpokenRsp);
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
