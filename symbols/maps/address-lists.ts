// The lists that modders keep of a retail game: a name and an address to a row, and no size.
import { type ListedSymbol, type Listing, type ModuleRow, pointAt, readLines } from './listing';

const COMMENT = /^(\/\/|#|;)/;
const NUMBER = '(0x[\\da-f]{1,8}|\\d{1,9})';
const LST_ROW = /^(?:0x)?([\da-f]{1,8}) *: *([^\s,]\S*)/i;
const LST_MODULE_ROW = new RegExp(
  `^${NUMBER} *, *${NUMBER} *, *(?:0x)?([\\da-f]{1,8}) *: *(\\S+)`,
  'i',
);
/** Relocations name a section in one byte. */
const MAX_SECTION = 255;

/** elf2rel's `80003100:name`, and `module,section,offset:name`. */
export function parseLst(text: string): Listing {
  const [symbols, inModules]: [ListedSymbol[], ModuleRow[]] = [[], []];
  const badLines = readLines(withoutBlockComments(text), (line) => {
    const [, address, name] = LST_ROW.exec(line) ?? [];
    if (address && name) return symbols.push(pointAt(name, parseInt(address, 16))) > 0;
    const [, id, section, offset = '', inner] = LST_MODULE_ROW.exec(line) ?? [];
    if (!inner || !Number(id) || Number(section) > MAX_SECTION) return COMMENT.test(line);
    inModules.push({
      id: Number(id),
      section: Number(section),
      offset: parseInt(offset, 16),
      name: inner,
    });
    return true;
  });
  return { format: '.lst file', sections: [], symbols, badLines, inModules };
}

export const ASSIGNMENTS = 'list of addresses';
const ASSIGNMENT =
  /^(?:PROVIDE *\( *)?"?([^\s="]+)"?\s*=\s*0x([\da-f]{1,8})\s*\)?\s*(?:[#;]|\/\/|$)/i;

/** Kamek's externals, or a linker script, of which all but `name = 0xADDRESS` is passed over. */
export function parseAssignments(text: string): Listing {
  const isScript = /^\s*(SECTIONS|MEMORY|PROVIDE)\b/m.test(text);
  const symbols: ListedSymbol[] = [];
  const badLines = readLines(withoutBlockComments(text), (line) => {
    if (COMMENT.test(line)) return true;
    const statements = line.replace(/(\/\/|#).*/, '').split(/[;{}]/);
    const rows = statements.flatMap((each) =>
      [ASSIGNMENT.exec(each.trim()) ?? []].filter((row) => row.length),
    );
    for (const [, name = '', address = ''] of rows) {
      if (name !== '.') symbols.push(pointAt(name, parseInt(address, 16)));
    }
    return rows.length > 0 || isScript;
  });
  return { format: ASSIGNMENTS, sections: [], symbols, badLines };
}

/** Their line breaks stay, for the numbers of the lines. One that is never closed runs to the end. */
function withoutBlockComments(text: string): string {
  return text.replace(
    /(^[ \t]*(?:#|\/\/).*)|\/\*[^]*?(?:\*\/|$(?![^]))/gm,
    (comment, whole?: string) => whole ?? comment.replace(/[^\n]+/g, ' '),
  );
}

/** IDA's map, whose rows are `segment:address name`. */
export function parseIdaMap(text: string): Listing {
  const symbols: ListedSymbol[] = [];
  let isInRows = false;
  const badLines = readLines(text, (line) => {
    const [, address, name] = /^[\da-f]{4}:([\da-f]{8})\s+(\S.*)/i.exec(line) ?? [];
    if (isInRows && address && name) return symbols.push(pointAt(name, parseInt(address, 16))) > 0;
    const wasHeading = !isInRows;
    isInRows ||= line.includes('Publics by Value');
    return wasHeading || line.startsWith('Program entry point');
  });
  return { format: 'map from IDA', sections: [], symbols, badLines };
}
