import { stripVTControlCharacters } from 'node:util';
import { decodeGameText } from '../../../symbols/text';
import { hex32 } from '../hex';
import type { Memory } from '../machine';
import type { Arguments } from './arguments';
import { LONGEST_MESSAGE, printf, readString } from './printf';

/**
 * What a printf-like call would print, as plain text: games colour their logs with escape codes,
 * which must not reach a terminal. The format is an address in the game, or our own text.
 */
export async function formatMessage(
  memory: Memory,
  format: number | string,
  args: Arguments,
): Promise<string> {
  const text =
    typeof format === 'string' ? format : await readString(memory, format, LONGEST_MESSAGE + 1);
  if (text === undefined) return `<unreadable format ${hex32(Number(format))}>\n`;
  const decoded = decodeGameText(Buffer.from(await printf(memory, text, args), 'latin1'));
  return stripVTControlCharacters(decoded).replace(/[^\P{Cc}\n\t]/gu, '');
}
