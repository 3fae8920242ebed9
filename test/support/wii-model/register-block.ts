import type { RegisterName } from '../../../gdb-proxy/target';

export const [PC, MSR, CR, LR, CTR] = [64, 65, 66, 67, 68];
export const REGISTER_COUNT = 71;

/** Those that the handler loads back into the CPU, by number. Dolphin cannot be given XER. */
export const RESTORED = new Map<number, RegisterName>([
  ...Array.from({ length: 32 }, (_, i) => [i, `r${i}`] as [number, RegisterName]),
  [PC, 'pc'],
  [MSR, 'msr'],
  [CR, 'cr'],
  [LR, 'lr'],
  [CTR, 'ctr'],
]);

/** The registers in the memory that the two processors share, laid out as `g` gives them. */
export class RegisterBlock {
  readonly bytes = Buffer.alloc(32 * 4 + 32 * 8 + 7 * 4);

  slice(number: number): Buffer {
    const offset = 4 * (number + Math.min(Math.max(number - 32, 0), 32));
    return this.bytes.subarray(offset, offset + (number >= 32 && number < 64 ? 8 : 4));
  }

  get(number: number): number {
    return this.slice(number).readUInt32BE();
  }

  set(number: number, value: number): void {
    this.slice(number).writeUInt32BE(value >>> 0);
  }
}
