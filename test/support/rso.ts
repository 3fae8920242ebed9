import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import { openElf, SectionFlag } from '../../symbols/elf';

interface Parts {
  name: string;
  sections?: [offset: number, size: number][];
  contents?: Buffer;
  relocations?: number[];
  exports: { name: string; offset: number; section: number }[];
  prolog?: { section: number; offset: number };
}

const HEADER_SIZE = 0x58;

/** The header, the section table, `contents`, and the other tables. With no sections it is a `.sel`. */
export function packRso({
  name,
  sections = [[0, 0]],
  contents = Buffer.alloc(0),
  relocations = [],
  exports,
  prolog,
}: Parts): Buffer {
  const nameAt = (index) =>
    exports.slice(0, index).reduce((sum, each) => sum + each.name.length + 1, 0);
  const parts = [
    wordsToBytes(...sections.flat()),
    contents,
    wordsToBytes(...relocations),
    wordsToBytes(
      ...exports.flatMap(({ offset, section }, index) => [nameAt(index), offset, section, 0]),
    ),
    Buffer.from(exports.map((each) => `${each.name}\0`).join('')),
    Buffer.from(name),
  ];
  const at = (index) => HEADER_SIZE + Buffer.concat(parts.slice(0, index)).length;
  const header = wordsToBytes(
    ...[0, 0, sections.length, at(0), at(5), name.length, 1, 0],
    ...[(prolog?.section ?? 0) << 24, prolog?.offset ?? 0, 0, 0],
    ...[at(2), parts[2].length, 0, 0, at(3), parts[3].length, at(4), 0, 0, 0],
  );
  return Buffer.concat([header, ...parts]);
}

/** An RSO of an object that imports nothing. */
export function makeRso(path: string, name: string): Buffer {
  const elf = openElf(path);
  const loaded = elf.sections.filter(({ flags }) => flags & SectionFlag.alloc);
  const offsets = new Map();
  let contents = Buffer.alloc(0);
  for (const section of loaded.filter((each) => elf.data(each).length > 0)) {
    offsets.set(section, HEADER_SIZE + 8 * elf.sections.length + contents.length);
    contents = Buffer.concat(
      [contents, elf.data(section)],
      contents.length + ((section.size + 3) & ~3),
    );
  }
  const relocations = loaded.flatMap((section) =>
    elf.relocations(section).flatMap(({ offset, type, symbol, addend }) => {
      const target = elf.symbols[symbol];
      return [
        offsets.get(section) + offset,
        (target.section.index << 8) | type,
        target.value + addend,
      ];
    }),
  );
  const exports = elf.symbols
    .filter(({ binding }) => binding === 'global')
    .map(({ name, value, section }) => ({ name, offset: value, section: section.index }));
  const sections = elf.sections.map((each) => [
    offsets.get(each) ?? 0,
    loaded.includes(each) ? each.size : 0,
  ]);
  return packRso({
    name,
    sections,
    contents,
    relocations,
    exports,
    prolog: exports.find((each) => each.name === '_prolog'),
  });
}
