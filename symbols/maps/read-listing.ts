import { SymbolError } from '../errors';
import { isFile, readFileHead, readTextFile } from '../files';
import type { Warn } from '../model';
import { decodeTextFile } from '../text';
import { parseAssignments, parseIdaMap, parseLst } from './address-lists';
import { GNU_MAP_MARK, parseGnuMap } from './gnu-map';
import { parseKamekMap } from './kamek-map';
import { parseLinkerMap } from './linker-map';
import type { Listing } from './listing';
import { parseSplitsTxt, type Split } from './splits-txt';
import { parseSymbolsTxt } from './symbols-txt';

const MAP_MARK = /^[ \t]*(Link map of |\S+ section layout[ \t]*$|\.text[ \t]*$)/m;
const SYMBOLS_TXT_MARK = /^[ \t]*[^\s=]+[ \t]*=[ \t]*[^\s:]+:0x[\da-f]+[ \t]*;/im;

/** The first whose mark a text has reads it. */
const FORMATS: readonly [RegExp, (text: string, splits: readonly Split[]) => Listing][] = [
  [new RegExp(`^${GNU_MAP_MARK}`, 'm'), parseGnuMap],
  [/^[ \t]*Kamek Binary Map/m, parseKamekMap],
  [/Publics by Value/, parseIdaMap],
  [SYMBOLS_TXT_MARK, parseSymbolsTxt],
  [/^[ \t]*(PROVIDE[ (]+)?[^\s=#/]+[ \t]*=[ \t]*0x[\da-f]{8}/im, parseAssignments],
  [MAP_MARK, parseLinkerMap],
  [/^[ \t]*((0x)?[\da-f]{8}|\w+,\w+,\w+):\S/im, parseLst],
  [/^[ \t]*[89][\da-f]{7}[ \t]+\S/im, parseLinkerMap],
];

/** Reads a map or a symbols.txt, with the splits.txt that lies beside it. */
export function readListing(path: string, warn: Warn): Listing {
  const splitsPath = path.replace(/symbols(\.txt)$/i, 'splits$1');
  const hasSplits = splitsPath !== path && isFile(splitsPath);
  const splits = hasSplits ? parseSplitsTxt(readTextFile(splitsPath)) : [];
  return parseListing(readTextFile(path), path, warn, splits);
}

/** Tells the format by the text, since users name these files as they please. */
export function parseListing(
  text: string,
  path: string,
  warn: Warn,
  splits: readonly Split[] = [],
): Listing {
  const listing = parseAnyFormat(text, path, splits);
  if (listing.format === 'GNU ld map' && listing.symbols.length === 0) {
    throw new SymbolError(
      `${path} is a GNU ld map with no symbols in it. Link again for a whole map.`,
    );
  }
  const [firstBad] = listing.badLines;
  if (firstBad !== undefined) {
    const others = listing.badLines.length - 1;
    const lines = `line ${firstBad}${others > 0 ? ` and ${others} more` : ''}`;
    warn(`Passed over ${lines} of ${path}: not a row of a ${listing.format}.`);
  } else if (listing.symbols.length === 0 && /^\s*Link map of/.test(text)) {
    warn(`${path} ends after its link tree and has no addresses. Link again for a whole map.`);
  }
  return listing;
}

function parseAnyFormat(text: string, path: string, splits: readonly Split[]): Listing {
  const parse = FORMATS.find(([mark]) => mark.test(text))?.[1];
  if (parse) return parse(text, splits);
  throw new SymbolError(
    `${path} is not a CodeWarrior map, nor any other map or list of symbols that Antumbra knows.`,
  );
}

/**
 * For a program that has its own symbols, and lacks only the object that each came from. Undefined
 * for anything but a CodeWarrior map, after a look at the first lines only.
 */
export function readLinkerOrigins(path: string): Listing | undefined {
  const head = decodeTextFile(readFileHead(path, 1024));
  if (!/Link map of |Starting\s+Virtual/.test(head)) return undefined;
  const text = readTextFile(path);
  // The link tree is most of the file.
  const layout = text.indexOf(' section layout');
  return layout < 0 ? undefined : parseLinkerMap(text.slice(text.lastIndexOf('\n', layout) + 1));
}
