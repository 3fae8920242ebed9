/** An address or word as it is shown everywhere: `0x80003100`. */
export function hex32(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
}
