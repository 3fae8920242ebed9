// Reads what making a REL needs from a 32-bit big-endian ELF.
import { readFileSync } from 'node:fs';

const SYMTAB = 2;
const RELA = 4;
const NOBITS = 8;

const entries = (data, size) =>
  Array.from({ length: data.length / size }, (_, i) => data.subarray(i * size, (i + 1) * size));

export function readElf(path) {
  const file = readFileSync(path);
  const table = file.subarray(file.readUInt32BE(32)).subarray(0, file.readUInt16BE(48) * 40);
  const sections = entries(table, 40).map((header, index) => {
    const [, type, flags, , offset, size, link, info, align] = entries(header, 4).map((word) =>
      word.readUInt32BE(),
    );
    const data = type === NOBITS ? undefined : file.subarray(offset, offset + size);
    const [loaded, code] = [Boolean(flags & 2), Boolean(flags & 4)];
    return { index, type, size, link, info, align: align || 1, data, loaded, code };
  });

  const symbolTable = sections.find(({ type }) => type === SYMTAB);
  const names = sections[symbolTable.link].data;
  const symbols = entries(symbolTable.data, 16).map((entry) => ({
    name: names.toString('latin1', entry.readUInt32BE(0), names.indexOf(0, entry.readUInt32BE(0))),
    value: entry.readUInt32BE(4),
    global: entry[12] >> 4 !== 0,
    section: entry.readUInt16BE(14),
  }));

  const relocations = sections
    .filter(({ type, info }) => type === RELA && sections[info].loaded)
    .flatMap(({ data, info }) =>
      entries(data, 12).map((entry) => ({
        section: info,
        offset: entry.readUInt32BE(0),
        symbol: symbols[entry.readUInt32BE(4) >>> 8],
        type: entry[7],
        addend: entry.readInt32BE(8),
      })),
    );

  const exported = symbols.filter(({ global, section }) => global && section !== 0);
  return { sections, relocations, exports: new Map(exported.map((each) => [each.name, each])) };
}
