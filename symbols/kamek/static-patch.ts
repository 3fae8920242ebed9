// What Kamek writes for a static link: Riivolution's XML, Dolphin's INI, or Gecko or AR codes.
import { SymbolError } from '../errors';

export interface Write {
  readonly address: number;
  readonly bytes: Buffer;
}

const WIDTHS: Record<string, number> = { byte: 1, word: 2, dword: 4 };

/**
 * The code and data, which are the longest run of bytes that a patch writes. The rest are hooks.
 * @param readFile Gives a `valuefile` of the XML.
 */
export function parseStaticPatch(
  text: string,
  path: string,
  readFile: (name: string) => Buffer,
): Write {
  const runs: { address: number; size: number; pieces: Buffer[] }[] = [];
  for (const { address, bytes } of [
    ...xmlWrites(text, readFile),
    ...iniWrites(text),
    ...codeWrites(text),
  ]) {
    let run = runs.at(-1);
    if (!run || run.address + run.size !== address)
      runs.push((run = { address, size: 0, pieces: [] }));
    run.pieces.push(bytes);
    run.size += bytes.length;
  }
  const [longest] = runs.sort((a, b) => b.size - a.size);
  if (!longest || longest.size <= 4) {
    throw new SymbolError(
      `${path} is no module, and no patch with code in it. Name what Kamek or the linker wrote.`,
    );
  }
  return { address: longest.address, bytes: Buffer.concat(longest.pieces) };
}

function* xmlWrites(text: string, readFile: (name: string) => Buffer): Iterable<Write> {
  for (const [element] of text.matchAll(/<memory\s[^<>]*/g)) {
    const attribute = (name: string): string | undefined =>
      new RegExp(`\\s${name}\\s*=\\s*["'](?:0x)?([^"']*)`).exec(element)?.[1];
    const [offset = '', value, file] = ['offset', 'value', 'valuefile'].map(attribute);
    const bytes = file === undefined ? Buffer.from(value ?? '', 'hex') : readFile(file);
    yield { address: (parseInt(offset, 16) | 0x8000_0000) >>> 0, bytes };
  }
}

function* iniWrites(text: string): Iterable<Write> {
  for (const [, address = '', kind = '', value = ''] of text.matchAll(
    /^0x([\da-f]{8}):(byte|d?word):0x([\da-f]{8})/gim,
  )) {
    yield {
      address: parseInt(address, 16),
      bytes: Buffer.from(value, 'hex').subarray(-(WIDTHS[kind] ?? 4)),
    };
  }
}

function* codeWrites(text: string): Iterable<Write> {
  const lines = [...text.matchAll(/^([\da-f]{8}) ([\da-f]{8})/gim)];
  const codes = Buffer.from(lines.map(([, first, second]) => `${first}${second}`).join(''), 'hex');
  for (let at = 0; at < codes.length; at += 8) {
    const [type, length] = [codes.readUInt8(at) & 0xfe, codes.readUInt32BE(at + 4)];
    const address = 0x8000_0000 + (codes.readUInt32BE(at) & 0x1ffffff);
    if (type === 4) yield { address, bytes: codes.subarray(at + 4, at + 8) };
    if (type !== 6) continue;
    yield { address, bytes: codes.subarray(at + 8, at + 8 + length) };
    at += 8 * Math.ceil(length / 8);
  }
}
