import { MAX_LINE_LENGTH } from './listing';

/** The part of a section that one source file fills. */
export interface Split {
  readonly source: string;
  readonly section: string;
  readonly start: number;
  readonly end: number;
}

const RANGE = /^(\S+)\s+start:(0x[\da-f]{1,8})\s+end:(0x[\da-f]{1,8})/i;

/** Reads decomp-toolkit's splits.txt. It only adds file names, so an odd line is passed over. */
export function parseSplitsTxt(text: string): Split[] {
  const splits: Split[] = [];
  let source: string | undefined;
  for (const rawLine of text.split('\n')) {
    const line = rawLine.trim();
    if (line.length > MAX_LINE_LENGTH || /^(\/\/|#)/.test(line)) continue;
    const [, section, start, end] = RANGE.exec(line) ?? [];
    if (!section) source = /^(.+?):(\s|$)/.exec(line)?.[1] ?? source;
    else if (source) splits.push({ source, section, start: Number(start), end: Number(end) });
  }
  return splits;
}
