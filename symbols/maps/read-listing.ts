import { SymbolError } from '../errors';
import { isFile, readFileHead, readTextFile } from '../files';
import type { Warn } from '../model';
import { decodeTextFile } from '../text';
import { parseLinkerMap } from './linker-map';
import type { Listing } from './listing';
import { parseSplitsTxt, type Split } from './splits-txt';
import { parseSymbolsTxt } from './symbols-txt';

const MAP_MARK = /^[ \t]*(Link map of |\S+ section layout[ \t]*$|\.text[ \t]*$)/m;
const SYMBOLS_TXT_MARK = /^[ \t]*[^\s=]+[ \t]*=[ \t]*([^\s:]+:)?0x[\da-f]+[ \t]*;/im;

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
  if (text.includes('\nLinker script and memory map')) {
    throw new SymbolError(`${path} is a GNU ld map. Use the ELF that was linked with it instead.`);
  }
  if (MAP_MARK.test(text)) return parseLinkerMap(text);
  if (SYMBOLS_TXT_MARK.test(text)) return parseSymbolsTxt(text, splits);
  throw new SymbolError(
    `${path} is not a CodeWarrior map, a Dolphin map or a decomp-toolkit symbols.txt.`,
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
