import {
  type ListedSymbol,
  type Listing,
  MAX_LINE_LENGTH,
  pointAt,
  SectionExtents,
  sectionKind,
} from './listing';

export const GNU_MAP_MARK = 'Linker script and memory map';

/** An output section starts its line, and an input section has one space before it. */
const SECTION = /^( ?)(\S+)\s+0x([\da-f]{1,16})\s+0x([\da-f]{1,16})(?:\s+(\S.*))?$/i;
const SYMBOL = /^\s{2,}0x([\da-f]{1,16})\s{2,}([^\s(].*)$/i;
const NOT_LOADED = /^(\.(debug|line|comment|gnu\.attributes|stab|note)|\/DISCARD)/;
/** With `-ffunction-sections`, that is the only name which a static has. */
const OWN_SECTION =
  /^\.(?:text|s?bss|s?data|rodata)\.(?:startup\.|unlikely\.|hot\.)?([A-Za-z_][\w$]*)$/;

/**
 * GNU ld's map. It has no statics and no sizes of symbols, so they come as points, except where a
 * function or a variable has a section to itself.
 */
export function parseGnuMap(text: string): Listing {
  const symbols: ListedSymbol[] = [];
  const extents = new SectionExtents();
  let output: { name: string; start: number } | undefined;
  let origin: string | undefined;
  // A long name has its numbers on the next line.
  const body = text
    .slice(text.indexOf(GNU_MAP_MARK))
    .replace(/^( ?\S+)\n {2,}(?=0x\S+ +0x)/gm, '$1 ');
  for (const line of body.split('\n').filter(({ length }) => length <= MAX_LINE_LENGTH)) {
    const [, indent, section, startText = '', sizeText = '', file] =
      SECTION.exec(line.trimEnd()) ?? [];
    const [start, size] = [parseInt(startText, 16), parseInt(sizeText, 16)];
    if (start + size > 2 ** 32) continue;
    if (section && !indent) {
      output = NOT_LOADED.test(section) ? undefined : { name: section, start };
      if (output) extents.include(section, start, start + size);
    }
    if (!output) continue;
    const add = (name: string, address: number, more?: Partial<ListedSymbol>): void => {
      const offset = address - (output?.start ?? 0);
      symbols.push({ ...pointAt(name, address, output?.name), offset, origin, ...more });
    };
    if (section) {
      origin = file;
      const name = indent && size > 0 ? OWN_SECTION.exec(section)?.[1] : undefined;
      const kind = sectionKind(section) === 'code' ? 'function' : 'object';
      if (name && !/^(startup|unlikely|hot|cst\d+|rel|ro)$/.test(name))
        add(name, start, { size, kind, isPoint: false });
      continue;
    }
    const [, addressText = '', name] = SYMBOL.exec(line.trimEnd()) ?? [];
    const [address, last] = [parseInt(addressText, 16), symbols.at(-1)];
    const isNamed = last?.address === address && !last.isPoint;
    if (name && address < 2 ** 32 && !isNamed && !/ = |^(0x|ASSERT|PROVIDE)/.test(name))
      add(name, address);
  }
  return { format: 'GNU ld map', sections: extents.toSections(), symbols, badLines: [] };
}
