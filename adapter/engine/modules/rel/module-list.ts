import type { Target } from '../../../../gdb-proxy/target';
import { isGameAddress, type Linked } from '../linked';

/** A REL as the OS's list describes it, once linked. */
export interface ListedModule extends Linked {
  readonly version: number;
  readonly prolog: number;
  readonly epilog: number;
  readonly sectionTable: Span;
  readonly importTable: Span;
}

interface Span {
  readonly address: number;
  readonly length: number;
}

type Read = (address: number, length: number) => Promise<Buffer | undefined>;

/** The head and then the tail. */
export const LIST_ENDS = 0x800030c8;
const HEADER_SIZE = 0x40;
/** A section table usually follows its header, so one read often brings both. */
const HEADER_READ = 0x100;
const MAX_MODULES = 4096;
const MAX_SECTIONS = 256;
const MAX_IMPORTS = 4096;

/** Reads the OS's list of RELs. Whatever is half-linked or corrupt is left out. */
export class ModuleList {
  constructor(private readonly target: Target) {}

  async readEnds(): Promise<{ head: number; tail: number }> {
    const ends = await this.reader()(LIST_ENDS, 8);
    return { head: ends?.readUInt32BE(0) ?? 0, tail: ends?.readUInt32BE(4) ?? 0 };
  }

  /** Where the list still holds `expected`, this takes one round trip however long it is. */
  async readAll(expected: readonly ListedModule[]): Promise<ListedModule[]> {
    const read = this.reader();
    const guesses = expected.flatMap(({ address, sectionTable, importTable }) => [
      read(address, HEADER_READ),
      read(importTable.address, importTable.length),
      ...(liesInHeaderRead(sectionTable, address)
        ? []
        : [read(sectionTable.address, sectionTable.length)]),
    ]);
    const [{ head, tail }] = await Promise.all([this.readEnds(), ...guesses]);
    // The list is walked from its head; the walk from its tail only halves the wait.
    const [addresses] = await Promise.all([walk(read, head, 4), walk(read, tail, 8)]);
    const modules = await Promise.all(addresses.map((address) => decode(read, address)));
    return modules.filter((module) => module !== undefined);
  }

  /** The header that follows one, or the first; 0 at the list's end. */
  async readNext(header: number | undefined): Promise<number | undefined> {
    return (await this.read(header === undefined ? LIST_ENDS : header + 4, 4))?.readUInt32BE();
  }

  readOne(address: number): Promise<ListedModule | undefined> {
    return decode(this.reader(), address);
  }

  /** Asks the target only once for each span. */
  private reader(): Read {
    const asked = new Map<string, Promise<Buffer | undefined>>();
    return (address, length) => {
      const key = `${address}+${length}`;
      const bytes = asked.get(key) ?? this.read(address, length);
      asked.set(key, bytes);
      return bytes;
    };
  }

  private async read(address: number, length: number): Promise<Buffer | undefined> {
    if (!isGameAddress(address) || length === 0) return undefined;
    const bytes = await this.target.readMemory(address, length);
    return bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}

async function walk(read: Read, first: number, linkOffset: number): Promise<number[]> {
  const seen = new Set<number>();
  for (let address = first; !seen.has(address) && seen.size < MAX_MODULES;) {
    const header = address % 4 === 0 ? await read(address, HEADER_READ) : undefined;
    if (!header || !isHeader(header)) break;
    seen.add(address);
    address = header.readUInt32BE(linkOffset);
  }
  return [...seen];
}

function isHeader(header: Buffer): boolean {
  const sectionCount = header.readUInt32BE(0x0c);
  const version = header.readUInt32BE(0x1c);
  return version >= 1 && version <= 3 && sectionCount >= 1 && sectionCount <= MAX_SECTIONS;
}

async function decode(read: Read, address: number): Promise<ListedModule | undefined> {
  const header = await read(address, HEADER_READ);
  if (!header || !isHeader(header) || header.readUInt32BE(0) === 0) return undefined;
  const word = (offset: number): number => header.readUInt32BE(offset);
  const sectionTable = { address: word(0x10), length: word(0x0c) * 8 };
  const importTable = { address: word(0x28), length: Math.min(word(0x2c), MAX_IMPORTS * 8) };
  const [table, imports = Buffer.alloc(0)] = await Promise.all([
    liesInHeaderRead(sectionTable, address)
      ? header.subarray(sectionTable.address - address)
      : read(sectionTable.address, sectionTable.length),
    read(importTable.address, importTable.length),
  ]);
  if (!table) return undefined;

  const sections = Array.from({ length: word(0x0c) }, (_, index) => {
    const offset = table.readUInt32BE(index * 8);
    const size = table.readUInt32BE(index * 8 + 4);
    return { index, start: offset - (offset & 1), size, executable: (offset & 1) !== 0 };
  }).filter(({ size }) => size > 0);
  // A module is listed before its offsets become addresses.
  const linked = sections.every(
    ({ start, size }) => isGameAddress(start) && isGameAddress(start + size - 1),
  );
  if (!linked) return undefined;
  return {
    id: word(0),
    address,
    version: word(0x1c),
    sections,
    bssSection: header.readUInt8(0x33),
    prolog: header.readUInt8(0x30) === 0 ? 0 : word(0x34),
    epilog: header.readUInt8(0x31) === 0 ? 0 : word(0x38),
    sectionTable,
    importTable,
    imports: Array.from({ length: imports.length >> 3 }, (_, i) => imports.readUInt32BE(i * 8)),
  };
}

function liesInHeaderRead({ address, length }: Span, header: number): boolean {
  return address >= header + HEADER_SIZE && address + length <= header + HEADER_READ;
}
