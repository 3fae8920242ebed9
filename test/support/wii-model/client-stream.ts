import type { Socket } from 'node:net';
import { type Frame, FrameDecoder } from '../../../gdb-proxy/rsp/decoder';
import { framePacket } from '../../../gdb-proxy/rsp/packet';

const PACKET_SIZE = 4095;

/** One client's packets, and the stub's way of acknowledging them. */
export class ClientStream {
  private readonly decoder = new FrameDecoder({ maxLength: PACKET_SIZE, runLength: false });
  private readonly frames: Frame[] = [];
  private closed = false;
  private acknowledges = true;
  private ackOwed = false;
  private waiter: ((more: boolean) => void) | undefined;

  constructor(private readonly socket: Socket) {
    socket.on('data', (chunk) => {
      for (const frame of this.decoder.push(chunk)) this.frames.push(frame);
      this.waiter?.(true);
    });
    const close = () => {
      this.closed = true;
      this.wake();
    };
    socket.on('error', close).on('end', close).on('close', close);
  }

  get ended(): boolean {
    return this.closed && this.frames.length === 0;
  }

  /** Undefined after `wait` milliseconds of silence. Any byte starts that wait afresh. */
  async next(wait?: number): Promise<string | undefined> {
    for (;;) {
      const frame = this.frames.shift();
      if (frame?.kind === 'interrupt') return '\x03';
      if (frame?.kind === 'packet') {
        this.ackOwed = this.acknowledges;
        return frame.payload || undefined;
      }
      if (frame?.kind === 'damaged') {
        if (this.acknowledges) this.write('-');
        return undefined;
      }
      if (!frame && (this.closed || !(await this.input(wait)))) return undefined;
    }
  }

  /** Ends a wait in `next`. */
  wake(): void {
    this.waiter?.(false);
  }

  acknowledge(): void {
    if (this.ackOwed) this.write('+');
    this.ackOwed = false;
  }

  stopAcknowledging(): void {
    this.acknowledge();
    this.acknowledges = false;
  }

  reply(payload: string): void {
    this.write((this.ackOwed ? '+' : '') + framePacket(payload));
    this.ackOwed = false;
  }

  private write(text: string): void {
    if (this.socket.writable) this.socket.write(text, 'latin1');
  }

  private input(wait: number | undefined): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = wait === undefined ? undefined : setTimeout(() => this.wake(), wait);
      this.waiter = (more) => {
        clearTimeout(timer);
        this.waiter = undefined;
        resolve(more);
      };
    });
  }
}
