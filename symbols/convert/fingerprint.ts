/**
 * A 53-bit hash. A game's headers repeat millions of members, too many to build a text key for;
 * among its tens of thousands of distinct types, a collision is a chance in ten million.
 */
export class Fingerprint {
  private low = 0x243f6a88;
  private high = 0x13198a2e;

  get value(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }

  number(value = -1): this {
    return this.word(value | 0).word((value / 2 ** 32) | 0);
  }

  flag(value: boolean): this {
    return this.word(Number(value));
  }

  text(value = '\0'): this {
    for (let at = 0; at < value.length; at++) this.word(value.charCodeAt(at));
    return this.word(-1);
  }

  private word(value: number): this {
    const low = Math.imul(this.low ^ value, 0x85ebca6b);
    const high = Math.imul(this.high + (low ^ (low >>> 15)), 0xc2b2ae35);
    this.high = high ^ (high >>> 13);
    this.low = (((low << 13) | (low >>> 19)) + this.high) | 0;
    return this;
  }
}
