/** The longest packet that a gdb client may send, and that it is sent. */
export const PACKET_SIZE = 0x4000;

/** The answer to a `qXfer` read of `offset,length`. */
export function transferred(document: string, span: string): string {
  const [offset = NaN, length = NaN] = span.split(',').map((hex) => parseInt(hex, 16));
  if (!(offset >= 0 && length > 0)) return 'E00';
  const end = offset + Math.min(length, PACKET_SIZE / 2);
  return `${end < document.length ? 'm' : 'l'}${document.slice(offset, end)}`;
}
