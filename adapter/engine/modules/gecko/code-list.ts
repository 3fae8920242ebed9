// The Gecko code handler and its list, which lie together in low memory.
import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import type { LinkerSymbol } from '../../../../symbols/model';
import { hex32 } from '../../game/words';

export const GECKO = { start: 0x80001800, entry: 0x800018a8, end: 0x80003000 };
/** `stwu r1, -172(r1)`. */
export const FIRST_INSTRUCTION = 0x9421ff54;
const LIST_MAGIC = Buffer.from('00d0c0de00d0c0de', 'hex');
const TYPE = {
  string: 0x06,
  strided: 0x08,
  call: 0xc0,
  insert: 0xc2,
  end: 0xf0,
  insertIf: 0xf2,
  search: 0xf6,
};

/** Names the handler and each code that has instructions, given the whole of their memory. */
export function geckoSymbols(memory: Buffer): LinkerSymbol[] {
  const list = memory.indexOf(LIST_MAGIC, GECKO.entry - GECKO.start);
  if (list < 0 || list % 4 !== 0) return [];
  const symbol = (
    name: string,
    offset: number,
    size: number,
    kind: LinkerSymbol['kind'],
  ): LinkerSymbol => ({ name, address: GECKO.start + offset, size, kind, global: true });
  const entry = GECKO.entry - GECKO.start;
  const symbols = [symbol('Gecko code handler', entry, list - entry, 'function')];
  let calls = 0;
  for (let at = list + 8; at + 8 <= memory.length && memory[at] !== TYPE.end; at += 8) {
    const [first, second] = [memory.readUInt32BE(at), memory.readUInt32BE(at + 4)];
    const type = typeOf(first);
    const [body, size] = [at + 8, bodySize(type, first, second)];
    if (body + size > memory.length) break;
    const code = `Gecko code ${hex32(first).slice(2).toUpperCase()}`;
    if (size > 0 && type === TYPE.call)
      symbols.push(symbol(`${code}, number ${++calls}`, body, size, 'function'));
    if (size > 0 && (type === TYPE.insert || type === TYPE.insertIf)) {
      // Only the way back, which the handler writes, is sure to tell what a code has hooked.
      const last = body + size - 4;
      const back = decodeBranch(memory.readUInt32BE(last), GECKO.start + last)?.target;
      const place = typeof back === 'number' ? `at ${hex32(back - 4)}` : 'not in force';
      symbols.push(symbol(`${code}, ${place}`, body, size, 'label'));
    }
    at += size;
  }
  return symbols;
}

/** Less the top bit of the address, and the bit that chooses the pointer over the base. */
function typeOf(first: number): number {
  const type = (first >>> 24) & 0xfe;
  return type === 0xf4 ? TYPE.insertIf : type >= TYPE.end ? type : type & ~0x10;
}

function bodySize(type: number, first: number, second: number): number {
  if (type === TYPE.string) return 8 * Math.ceil(second / 8);
  if (type === TYPE.call || type === TYPE.insert) return 8 * second;
  if (type === TYPE.insertIf) return 8 * (second & 0xff);
  return type === TYPE.search ? 8 * (first & 0xff) : type === TYPE.strided ? 8 : 0;
}
