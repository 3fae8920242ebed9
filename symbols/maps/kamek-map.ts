import { type ListedSymbol, type Listing, pointAt, readLines, SectionExtents } from './listing';

const ROW = /^([\da-f]{8})\s+([\da-f]{6,8})\s+(\S+)$/i;

/** What Kamek's `-output-map` writes: offsets, or for a static link addresses, of the globals. */
export function parseKamekMap(text: string): Listing {
  const rows: { name: string; address: number; size: number }[] = [];
  const badLines = readLines(text, (line) => {
    const [, address = '', size = '', name] = ROW.exec(line) ?? [];
    if (name) rows.push({ name, address: parseInt(address, 16), size: parseInt(size, 16) });
    return name !== undefined || /^(Kamek Binary Map|Offset\s+Size\s+Name)$/.test(line);
  });
  const codeEnd = rows.find(({ name }) => name === '_e_text' || name === '__ctor_loc')?.address;
  const extents = new SectionExtents();
  const symbols = rows.map(({ name, address, size }): ListedSymbol => {
    const isCode = address < (codeEnd ?? Infinity);
    const section = isCode ? '.text' : '.data';
    extents.include(section, address, address + size);
    const point = pointAt(name, address, section);
    return size === 0
      ? point
      : { ...point, size, kind: isCode ? 'function' : 'object', isPoint: false };
  });
  return { format: 'Kamek map', sections: extents.toSections(), symbols, badLines };
}
