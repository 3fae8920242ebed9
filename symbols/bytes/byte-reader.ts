import { SymbolError } from '../errors';
import { decodeToolText } from '../text';

/** A 64-bit number takes ten bytes; assemblers may pad one, but never this far. */
const MAX_LEB_BYTES = 20;

/** A view of the same memory with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A big-endian cursor. A read that would pass `end` throws a SymbolError. */
export class ByteReader {
  private readonly data: Buffer;
  readonly end: number;

  /** @param what Names the data in errors: `.debug_line of game.elf`. */
  constructor(
    data: Uint8Array,
    readonly what: string,
    public offset = 0,
    end = data.length,
  ) {
    this.data = asBuffer(data);
    this.end = Math.min(end, data.length);
  }

  get remaining(): number {
    return this.end - this.offset;
  }

  get atEnd(): boolean {
    return this.offset >= this.end;
  }

  /** An error for the caller to throw: `reader.damaged('a table has no end')`. */
  damaged(problem: string): SymbolError {
    const where = `0x${Math.max(0, this.offset).toString(16)}`;
    return new SymbolError(`${this.what} is damaged: ${problem} (at offset ${where}). Rebuild it.`);
  }

  /** Moves past `length` bytes, and returns where they start. */
  skip(length: number): number {
    const start = this.offset;
    if (!(start >= 0 && length >= 0 && start + length <= this.end)) {
      throw this.damaged('its data ends too early');
    }
    this.offset = start + length;
    return start;
  }

  u8(): number {
    return this.data[this.skip(1)] as number;
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  u16(): number {
    const at = this.skip(2);
    return ((this.data[at] as number) << 8) | (this.data[at + 1] as number);
  }

  i16(): number {
    return (this.u16() << 16) >> 16;
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  i32(): number {
    const at = this.skip(4);
    const { data } = this;
    return (
      ((data[at] as number) << 24) |
      ((data[at + 1] as number) << 16) |
      ((data[at + 2] as number) << 8) |
      (data[at + 3] as number)
    );
  }

  u64(): bigint {
    return this.data.readBigUInt64BE(this.skip(8));
  }

  /** Exact up to 2^53. */
  uleb(): number {
    let byte = this.u8();
    let value = byte & 0x7f;
    for (let scale = 0x80, count = 1; byte & 0x80; scale *= 0x80, count++) {
      if (count === MAX_LEB_BYTES) throw this.damaged('a number has no end');
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** Exact up to 2^53. */
  sleb(): number {
    const byte = this.u8();
    if (byte < 0x80) return (byte << 25) >> 25;
    this.offset--;
    return Number(this.bigLeb(true));
  }

  bigLeb(signed: boolean): bigint {
    let value = 0n;
    for (let count = 0; count < MAX_LEB_BYTES; count++) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(7 * count);
      if (byte < 0x80) return signed ? BigInt.asIntN(7 * (count + 1), value) : value;
    }
    throw this.damaged('a number has no end');
  }

  /** A view, not a copy. */
  bytes(length: number): Uint8Array {
    const start = this.skip(length);
    return new Uint8Array(this.data.buffer, this.data.byteOffset + start, length);
  }

  /** Moves past `length` bytes, and returns a reader confined to them, with the same offsets. */
  sub(length: number): ByteReader {
    const start = this.skip(length);
    return new ByteReader(this.data, this.what, start, start + length);
  }

  /** Another cursor on the same data. */
  at(offset: number): ByteReader {
    return new ByteReader(this.data, this.what, offset, this.end);
  }

  /** Zero-terminated text, in UTF-8, Shift-JIS or Windows-1252. */
  cString(): string {
    const start = this.offset;
    const ascii = this.skipCString();
    const end = this.offset - 1;
    return ascii
      ? this.data.toString('latin1', start, end)
      : decodeToolText(this.data.subarray(start, end));
  }

  /** Moves past zero-terminated text, and returns whether it was all ASCII. */
  skipCString(): boolean {
    const { data, end } = this;
    let bits = 0;
    for (let at = this.offset; at >= 0 && at < end; at++) {
      const byte = data[at] as number;
      if (byte === 0) {
        this.offset = at + 1;
        return bits < 0x80;
      }
      bits |= byte;
    }
    throw this.damaged('a name has no end');
  }
}
