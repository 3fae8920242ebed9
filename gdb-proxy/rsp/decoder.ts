import { checksumOf, INTERRUPT } from './packet';

export type Frame =
  | { readonly kind: 'ack' | 'nak' | 'interrupt' }
  | { readonly kind: 'packet'; readonly payload: string }
  | { readonly kind: 'damaged'; readonly reason: 'checksum' | 'encoding' | 'size' };

interface DecoderOptions {
  /** The longest payload, before and after expansion. */
  readonly maxLength: number;
  /** Replies may be run-length encoded; in a request `*` is an ordinary character. */
  readonly runLength: boolean;
}

const RUN_LENGTH_BIAS = 29;

/** Splits a byte stream into frames, however it is fragmented, in bounded memory. */
export class FrameDecoder {
  /** How many bytes have come between frames that mean nothing there. */
  strayBytes = 0;
  private state: 'between' | 'body' | 'checksum' = 'between';
  private body = '';
  private checksum = '';

  constructor(private readonly options: DecoderOptions) {}

  push(chunk: Buffer): Frame[] {
    const text = chunk.toString('latin1');
    const frames: Frame[] = [];
    let at = 0;
    while (at < text.length) {
      if (this.state === 'body') {
        at = this.takeBody(text, at);
        continue;
      }
      const character = text.charAt(at++);
      const frame =
        this.state === 'between' ? this.takeBetween(character) : this.takeChecksum(character);
      if (frame) frames.push(frame);
    }
    return frames;
  }

  private takeBetween(character: string): Frame | undefined {
    if (character === '+') return { kind: 'ack' };
    if (character === '-') return { kind: 'nak' };
    if (character === INTERRUPT) return { kind: 'interrupt' };
    if (character === '$') {
      this.state = 'body';
      this.body = this.checksum = '';
    } else {
      this.strayBytes++;
    }
    return undefined;
  }

  private takeBody(text: string, from: number): number {
    const end = text.indexOf('#', from);
    // One character past the limit is kept, to show that it was passed.
    const room = this.options.maxLength + 1 - this.body.length;
    this.body += text.slice(from, Math.min(end < 0 ? text.length : end, from + room));
    if (end < 0) return text.length;
    this.state = 'checksum';
    return end + 1;
  }

  private takeChecksum(character: string): Frame | undefined {
    this.checksum += character;
    if (this.checksum.length < 2) return undefined;
    this.state = 'between';
    if (this.body.length > this.options.maxLength) return { kind: 'damaged', reason: 'size' };
    if (
      !/^[\da-f]{2}$/i.test(this.checksum) ||
      parseInt(this.checksum, 16) !== checksumOf(this.body)
    )
      return { kind: 'damaged', reason: 'checksum' };
    return this.body.includes('}') || this.body.includes('*')
      ? this.expand(this.body)
      : { kind: 'packet', payload: this.body };
  }

  /** Undoes run-length encoding first, as it applies to the escaped text. */
  private expand(body: string): Frame {
    let escaped = '';
    let last = '';
    for (let i = 0; i < body.length; i++) {
      if (body[i] === '*' && this.options.runLength) {
        const count = body.charCodeAt(++i) - RUN_LENGTH_BIAS;
        if (!last || !(count > 0)) return { kind: 'damaged', reason: 'encoding' };
        escaped += last.repeat(count);
      } else {
        last = body.charAt(i);
        escaped += last;
      }
      if (escaped.length > this.options.maxLength) return { kind: 'damaged', reason: 'size' };
    }
    let dangling = false;
    const payload = escaped.replace(/\}([^]?)/g, (_, next: string) => {
      dangling ||= next === '';
      return String.fromCharCode(next.charCodeAt(0) ^ 0x20);
    });
    return dangling ? { kind: 'damaged', reason: 'encoding' } : { kind: 'packet', payload };
  }
}
