import { hex } from './dom';

/** How the cells are shown and typed. */
export interface Format {
  readonly title: string;
  readonly size: number;
  /** In characters. */
  readonly width: number;
  /** For Live Watch. */
  readonly type: string;
  show(cell: DataView): string;
  /** Undefined for what is no value of its kind. */
  parse(text: string): number[] | undefined;
}

const inHex = (title: string, size: number): Format => ({
  title,
  size,
  width: 2 * size,
  type: `u${8 * size}`,
  show: (cell) => Array.from({ length: size }, (_, at) => hex(cell.getUint8(at), 2)).join(''),
  parse(text) {
    const digits = text.trim().replace(/^0x/i, '');
    if (!/^[\da-f]+$/i.test(digits) || digits.length > 2 * size) return undefined;
    return digits
      .padStart(2 * size, '0')
      .match(/../g)
      ?.map((pair) => parseInt(pair, 16));
  },
});

export const character = (byte: number): string =>
  byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '·';

function floatText(value: number): string {
  for (let digits = 1; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) !== value) continue;
    return String(shorter).length > 14 ? shorter.toExponential() : String(shorter);
  }
  return 'NaN';
}

export const FORMATS = {
  bytes: inHex('Bytes', 1),
  halves: inHex('Halves', 2),
  words: inHex('Words', 4),
  floats: {
    title: 'Floats',
    size: 4,
    width: 14,
    type: 'f32',
    show: (cell) => floatText(cell.getFloat32(0)),
    parse(text) {
      if (text.trim() === '' || Number.isNaN(Number(text))) return undefined;
      const cell = new DataView(new ArrayBuffer(4));
      cell.setFloat32(0, Number(text));
      return [...new Uint8Array(cell.buffer)];
    },
  },
  text: {
    title: 'Text',
    size: 1,
    width: 1,
    type: 'char',
    show: (cell) => character(cell.getUint8(0)),
    parse: (text) => (text ? [...new TextEncoder().encode(text)] : undefined),
  },
} satisfies Record<string, Format>;
