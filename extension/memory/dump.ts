import { hex32 } from '../../adapter/engine/game/words';

const bytesPerRow = 16;

/** Rows of four big-endian words, with the printable bytes beside them. */
export function hexDump(address: number, bytes: Buffer): string {
  const rows: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += bytesPerRow) {
    const row = bytes.subarray(offset, offset + bytesPerRow);
    const words = row.toString('hex').replace(/.{8}(?=.)/g, '$& ');
    const text = row.toString('latin1').replace(/[^ -~]/g, '.');
    rows.push(`${hex32(address + offset)}  ${words.padEnd(35)}  ${text}`);
  }
  return rows.join('\n');
}
