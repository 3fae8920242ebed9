// Kamek's binaries, versions 1 to 3, and Pulsar's Code.pul, which holds one for each region.
import { ByteReader } from '../bytes/byte-reader';
import { SymbolError } from '../errors';
import type { Hook } from '../model';

export interface KamekBinary {
  /** Code and data. In what was linked for no address, one that points into it is an offset. */
  readonly bytes: Buffer;
  /** Absent where the file does not say. */
  readonly codeSize?: number;
  readonly bssSize?: number;
  readonly hooks: readonly Hook[];
}

/** Enough of a file for `isKamek`. */
export const KAMEK_HEAD_SIZE = 0x18;
const MAGIC = 'Kamek\0';
const REGIONS = ['P', 'E', 'J', 'K'];
const TABLE_SIZE = 4 * REGIONS.length;
/** All of MEM2. */
const MAX_BSS = 0x4000000;
const ABSOLUTE = 0xfffffe;

const COMMAND = { pointer: 1, low: 4, high: 5, highAdjusted: 6, call: 10, b: 64, bl: 65 };
const [WRITES, CONDITIONAL_WRITES] = [
  [32, 33, 34],
  [35, 36, 37, 38],
];
const KNOWN = new Set([...Object.values(COMMAND), ...WRITES, ...CONDITIONAL_WRITES]);

const hasMagic = (file: Buffer, at: number): boolean =>
  file.toString('latin1', at, at + MAGIC.length) === MAGIC;

export const isKamek = (head: Buffer): boolean => hasMagic(head, 0) || hasMagic(head, TABLE_SIZE);

/** By version of the game. A lone binary's is ''. */
export function parseKamekFile(file: Buffer, path: string): Map<string, KamekBinary> {
  if (!isKamek(file)) throw new SymbolError(`${path} is not a Kamek binary. Link it again.`);
  if (hasMagic(file, 0)) return new Map([['', parseBinary(file, path)]]);
  const binaries = new Map<string, KamekBinary>();
  let start = TABLE_SIZE;
  for (const [index, region] of REGIONS.entries()) {
    const end = start + file.readUInt32BE(4 * index);
    if (end > file.length) throw damaged(path);
    if (end > start) binaries.set(region, parseBinary(file.subarray(start, end), path));
    start = end;
  }
  if (binaries.size === 0) throw damaged(path);
  return binaries;
}

function parseBinary(file: Buffer, path: string): KamekBinary {
  const reader = new ByteReader(file, path).at(MAGIC.length);
  const [version, bssSize, size] = [reader.u16(), reader.u32(), reader.u32()];
  if (!hasMagic(file, 0) || version < 1 || version > 3) {
    throw new SymbolError(`${path} is not a Kamek binary of version 1 to 3. Link it again.`);
  }
  // The constructors follow the code.
  const codeSize = version === 1 ? undefined : reader.u32();
  const start = version === 1 ? 0x10 : 0x20;
  if (start + size > file.length || bssSize > MAX_BSS || (codeSize ?? 0) > size)
    throw damaged(path);
  const bytes = Buffer.from(file.subarray(start, start + size));
  const hooks: Hook[] = [];
  for (reader.offset = start + size; !reader.atEnd;) {
    const [command, place] = [reader.u8(), (reader.u8() << 16) | reader.u16()];
    const address = place === ABSOLUTE ? reader.u32() : undefined;
    const target = reader.u32();
    if (!KNOWN.has(command)) throw damaged(path);
    if (CONDITIONAL_WRITES.includes(command)) reader.skip(4);
    if (target >= 0x8000_0000) continue;
    const isBranch = command === COMMAND.b || command === COMMAND.bl;
    if (address === undefined) relocate(bytes, place, command, target, path);
    else if (isBranch || command === COMMAND.pointer)
      hooks.push({ address, kind: isBranch ? 'branch' : 'pointer', offset: target });
  }
  return { bytes, codeSize, bssSize, hooks };
}

/** As if the binary lay at 0. */
function relocate(bytes: Buffer, at: number, command: number, target: number, path: string): void {
  const half = {
    [COMMAND.low]: target,
    [COMMAND.high]: target >>> 16,
    [COMMAND.highAdjusted]: (target + 0x8000) >>> 16,
  }[command];
  if (half === undefined && command !== COMMAND.pointer) return;
  if (at + (half === undefined ? 4 : 2) > bytes.length) throw damaged(path);
  if (half === undefined) bytes.writeUInt32BE(target, at);
  else bytes.writeUInt16BE(half & 0xffff, at);
}

function damaged(path: string): SymbolError {
  return new SymbolError(`${path} is truncated or damaged. Link it again.`);
}

/** The hooks in Newer's `*_dlrelocs.bin`: the relocations that lie outside its own code. */
export function parseNewerHooks(file: Buffer, path: string): Hook[] {
  if (file.toString('latin1', 0, 8) !== 'NewerREL') throw damaged(path);
  const reader = new ByteReader(file, path).at(8);
  const targets = reader.u32();
  const hooks: Hook[] = [];
  while (reader.offset < targets) {
    const [word, address] = [reader.u32(), reader.u32()];
    const offset = new ByteReader(file, path).at(targets + 4 * (word & 0xffffff)).u32();
    const kind =
      word >>> 24 === COMMAND.call ? 'branch' : word >>> 24 === COMMAND.pointer && 'pointer';
    if (kind && address >= 0x8000_0000 && offset < 0x8000_0000)
      hooks.push({ address, kind, offset });
  }
  return hooks;
}
