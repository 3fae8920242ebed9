/** A big-endian buffer that grows. */
export class ByteWriter {
  length = 0;
  private buffer = Buffer.alloc(256);

  /** A view of what has been written, good until the next write. */
  get contents(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  u8(value: number): this {
    this.setU8(this.zeros(1), value);
    return this;
  }

  u16(value: number): this {
    return this.u8(value >> 8).u8(value);
  }

  u32(value: number): this {
    this.setU32(this.zeros(4), value);
    return this;
  }

  /** A negative number is written as the 32-bit word that holds it. */
  uleb(value: number): this {
    let rest = value < 0 ? value >>> 0 : value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.u8((rest % 0x80) | 0x80);
    return this.u8(rest);
  }

  sleb(value: number | bigint): this {
    if (value >= -0x40 && value < 0x40) return this.u8(Number(value) & 0x7f);
    let rest = BigInt(value);
    for (; rest < -0x40n || rest >= 0x40n; rest >>= 7n) this.u8(Number(rest & 0x7fn) | 0x80);
    return this.u8(Number(rest & 0x7fn));
  }

  bytes(bytes: ArrayLike<number>): this {
    const at = this.zeros(bytes.length);
    this.buffer.set(bytes, at);
    return this;
  }

  /** Zero-terminated UTF-8. */
  cString(text: string): this {
    // Short names are the bulk of what is written, and a call into Node costs more than this loop.
    const start = this.zeros(text.length + 1);
    let bits = 0;
    for (let at = 0; at < text.length; at++) bits |= this.buffer[start + at] = text.charCodeAt(at);
    if (bits < 0x80) return this;
    this.length = start;
    return this.bytes(Buffer.from(text)).u8(0);
  }

  /** Appends zeros, and returns where they start. */
  zeros(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer], 2 * this.length);
    return at;
  }

  setU8(at: number, value: number): void {
    this.buffer[at] = value;
  }

  setU32(at: number, value: number): void {
    this.buffer.writeUInt32BE(value >>> 0, at);
  }

  /** Writes a 32-bit length, then whatever `fill` writes, which it measures. */
  sized(fill: () => void): void {
    const at = this.zeros(4);
    fill();
    this.setU32(at, this.length - at - 4);
  }
}
