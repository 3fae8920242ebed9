import type { Target } from '../../../../gdb-proxy/target';
import { ignoreWarning, orWarn } from '../../../../symbols/build/warnings';
import { asBuffer } from '../../../../symbols/bytes/byte-reader';
import { pointAt } from '../../../../symbols/maps/listing';
import type { LinkerSymbol } from '../../../../symbols/model';
import {
  isCodeSection,
  isRsoHeader,
  parseExports,
  RSO,
  RSO_LIMITS,
} from '../../../../symbols/rso/rso';
import { isGameAddress, type Linked } from '../linked';

/** An RSO whose offsets have become addresses. It has no id. */
export interface LocatedRso extends Omit<Linked, 'id'> {
  readonly linkName: string;
  readonly header: Buffer;
}

const MAX_MODULES = 1024;
const MAX_NAMES = 0x100000;

/** Reads RSOs in memory. Whatever is half-located or corrupt is left out, and so is the `.sel`. */
export class RsoReader {
  constructor(private readonly target: Target) {}

  /** @param list Where the pointer to the first is kept. */
  async addressesOn(list: number): Promise<number[]> {
    const seen = new Set<number>();
    let address = (await this.read(list, 4))?.readUInt32BE() ?? 0;
    while (!seen.has(address) && seen.size < MAX_MODULES) {
      const header = await this.read(address, RSO.size);
      if (!header || !isRsoHeader(header)) break;
      seen.add(address);
      address = header.readUInt32BE(RSO.next);
    }
    return [...seen];
  }

  /** Whether its header still says what it did. The links to its neighbours may change. */
  async isStill({ address, header }: LocatedRso): Promise<boolean> {
    const fixed = (bytes: Buffer): Buffer => bytes.subarray(RSO.sectionCount, RSO.prologSection);
    const now = await this.read(address, RSO.size);
    return now !== undefined && fixed(now).equals(fixed(header));
  }

  async readOne(address: number): Promise<LocatedRso | undefined> {
    const header = await this.read(address, RSO.size);
    if (!header || !isRsoHeader(header)) return undefined;
    const word = (offset: number): number => header.readUInt32BE(offset);
    const [table, name] = await Promise.all([
      this.read(word(RSO.sectionTable), 8 * word(RSO.sectionCount)),
      this.read(word(RSO.name), Math.min(word(RSO.nameSize), RSO_LIMITS.name)),
    ]);
    if (!table) return undefined;
    const bssSection = header.readUInt8(RSO.bssSection);
    const placed = Array.from({ length: table.length / 8 }, (_, index) => {
      return {
        index,
        start: table.readUInt32BE(8 * index),
        size: table.readUInt32BE(8 * index + 4),
      };
    }).filter(({ size }) => size > 0);
    const isOwn = ({ index, start, size }: (typeof placed)[number]): boolean =>
      isGameAddress(start) &&
      isGameAddress(start + size - 1) &&
      (start > address || index === bssSection);
    if (placed.length === 0 || !placed.every(isOwn)) return undefined;
    const sections = placed.map(async (section) => {
      const { index, start, size } = section;
      const last = (await this.read(start + size - 4, 4)) ?? Buffer.alloc(0);
      return { ...section, executable: index !== bssSection && isCodeSection(header, index, last) };
    });
    const linkName = name?.toString('latin1') ?? '';
    return {
      address,
      header,
      linkName,
      bssSection,
      imports: [0],
      sections: await Promise.all(sections),
    };
  }

  async exportsOf({ header, sections }: LocatedRso): Promise<LinkerSymbol[]> {
    const word = (offset: number): number => header.readUInt32BE(offset);
    const table = await this.read(
      word(RSO.exports),
      Math.min(word(RSO.exportsSize), 16 * RSO_LIMITS.exports),
    );
    let lastName = 0;
    for (let at = 0; table && at + 4 <= table.length; at += 16)
      lastName = Math.max(lastName, table.readUInt32BE(at));
    const names = await this.read(
      word(RSO.exportNames),
      Math.min(lastName, MAX_NAMES) + RSO_LIMITS.name,
    );
    const exports = table && names && orWarn(ignoreWarning, () => parseExports(table, names, ''));
    return (exports ?? []).flatMap(({ name, section, offset }) => {
      const home = sections.find(({ index }) => index === section);
      return home && offset < home.size ? pointAt(name, home.start + offset) : [];
    });
  }

  private async read(address: number, length: number): Promise<Buffer | undefined> {
    const bytes =
      isGameAddress(address) && length > 0
        ? await this.target.readMemory(address, length)
        : undefined;
    return bytes && asBuffer(bytes);
  }
}
