// Undoing what happens to a crash log on its way through a terminal, a chat or a person's fingers.
import { stripVTControlCharacters } from 'node:util';

/** Quote marks, and what Dolphin's log puts before each line that the game prints. */
const LINE_PREFIX =
  /^(?:[ \t]*(?:>|&gt;))+|^[^\n]{0,100}?\[OSREPORT\w*\]:(?: [\da-f]{8}->[\da-f]{8}\|)?/gim;
const WHOLE_WORD =
  /^(?:(?:0x)?[\da-f]{8}h?|gpr\d\d|r\d\d|srr[01]|dsisr|dar|lr|pc|msr|c?tr|cr|xer|stack|code|dump|exception|invalid|read|write|from)$/;

/** In lower case, with words that a line break had cut in two joined again. */
export function cleanLog(text: string): string {
  return stripVTControlCharacters(text)
    .normalize('NFKC')
    .replace(LINE_PREFIX, '')
    .toLowerCase()
    .replace(/\\r\\n|\\n|<br ?\/?>/g, '\n')
    .replace(/&gt;|[→⇒]/g, '>')
    .replace(/\\t|&nbsp;|[`*|"\u200b]/g, ' ')
    .replace(/\b(\w{1,10})\n ?(?=(\w{1,10})\b)/g, (all, head: string, tail: string) =>
      WHOLE_WORD.test(head + tail) && !WHOLE_WORD.test(tail) ? head : all,
    )
    .replace(/\b[\da-fo]{8}(?=h?\b)/g, (word) => word.replaceAll('o', '0'));
}
