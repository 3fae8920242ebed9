// The text that libogc, Nintendo's SDK, JUTException and Dolphin print at a crash.

import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { RegisterName } from '../../gdb-proxy/target';
import { isGameAddress } from '../engine/modules/linked';
import type { Dump } from './dump';
import { cleanLog } from './log-text';

const MAX_FRAMES = 1000;
/** A word with a digit too few or too many is a slip, and counts as missing. */
const WORD = String.raw`(?:0x)?([\da-f]{8})h?\b`;
const LABELLED = new RegExp(
  String.raw`\b(?:(?:gpr|grp|r) ?(\d\d?)|(lr|srr[0o1]|pc|nip|msr|cr|ctr|xer|dar|dsis?r))\b[\s:=–-]{1,20}${WORD}`,
  'g',
);
const ALIASES: Readonly<Record<string, string>> = { srro: 'srr0', nip: 'pc', dsir: 'dsisr' };
/** How each names the exception. The first of these begins the log proper. */
const HEADINGS = [
  /exception\s*\(\s*([a-z ]{2,20})\)/,
  /\(\s*([a-z ]{2,20}?)\s+exception\s*\)/,
  /unhandled\s+exception\s+(\d+)/,
];
/** By the SDK's number. */
const EXCEPTIONS = [
  'system reset',
  'machine check',
  'dsi',
  'isi',
  'interrupt',
  'alignment',
  'program',
];
const BAD_ACCESS = new RegExp(
  String.raw`invalid\s+(read\s+from|write\s+to)\s+${WORD}[\s,]+pc[\s=:]+${WORD}`,
);
const PANIC = /\bin\s+(\S{1,200})\s+on\s+line\s+(\d+)/;
/** A frame's address, its back chain and the return address that is saved in it. */
const STACK_ROW = new RegExp(
  String.raw`\b${WORD}\s*:\s*${WORD}\s+${WORD}(?![ \t]+[\da-f]{8}\b(?!\s*:))`,
  'g',
);
const CODE_ROW = new RegExp(String.raw`\b${WORD}\s*:((?:\s+[\da-f]{8}\b(?!\s*:)){1,4})`, 'g');
const IN_MODULE = /([89][\da-f]{7})h?[\s:]+([^\s:]{1,100}):([\da-f]{1,8})\s+section:(\d+)/g;
const ARROWED = /(?:0x)?[\da-f]{6,9}(?:\s*[-–—=\s]*>\s*(?:0x)?[\da-f]{6,9}){1,1000}/;

const hex = (digits = ''): number => parseInt(digits, 16);

/** @param isLibogc3 Whether the build has libogc 3, whose list of addresses has other meanings. */
export function readCrashLog(typed: string, isLibogc3: boolean): Dump | undefined {
  const { text, vector } = firstCrash(cleanLog(typed));
  const [body = '', quoted = ''] = text.split(/code\s*dump/);
  const words = new Map<string, number>();
  for (const [, number, label = '', digits] of body.matchAll(LABELLED)) {
    const name = number ? `r${Number(number)}` : (ALIASES[label] ?? label);
    if (!words.has(name) && Number(number ?? 0) < 32) words.set(name, hex(digits));
  }
  const list = addressList(body);
  const code = [...quoted.matchAll(CODE_ROW)].slice(0, 3).flatMap(([, start, row = '']) =>
    row
      .trim()
      .split(/\s+/)
      .map((word, index) => [hex(start) + 4 * index, hex(word)] as const),
  );
  const rows = list.length > 0 ? [] : stackRows(body, words.get('r1'));
  const [, at] = /exception\s+\d+\s+at\s+([\da-f]{8})/.exec(body) ?? [];
  const take = (name: string, ...values: (number | null | undefined)[]): void => {
    const value = values.find((each) => typeof each === 'number');
    if (value !== undefined) words.set(name, value);
  };
  take('pc', words.get('srr0'), at ? hex(at) : words.get('pc'), list[0], code[0]?.[0]);
  take('msr', words.get('srr1'));
  take('r1', words.get('r1'), rows[0]?.[0]);
  // libogc 2 lists PC, then LR, and then leaves out two frames. libogc 3 lists PC and then every frame.
  if (!isLibogc3) take('lr', words.get('lr'), list[1]);
  const saved = list.length > 0 ? list.slice(2) : rows.slice(1).map(([, , lr]) => lr);
  if (!words.has('pc') && saved.length === 0) return undefined;

  const [, verb = '', address] = (vector === undefined && BAD_ACCESS.exec(body)) || [];
  const [, file, line] = (!words.has('pc') && PANIC.exec(body)) || [];
  const complaint = address
    ? { id: 'Bad access', text: `${verb.replace(/\s+/, ' ')} 0x${address}` }
    : file
      ? { id: 'OSPanic', text: `on line ${line}` }
      : undefined;
  const places = [...body.matchAll(IN_MODULE)]
    .slice(0, MAX_FRAMES)
    .map(([, start, module = '', offset, section]) => ({
      address: hex(start),
      module,
      section: Number(section),
      offset: hex(offset),
    }));
  const returns = list.length > 0 && !isLibogc3 ? [null, ...saved] : saved;
  return {
    description: 'Crash log',
    memory: rows.flatMap(([start, chain, lr]) =>
      lr === null ? [] : { start, bytes: wordsToBytes(chain, lr) },
    ),
    registers: new Map(
      [...words].map(([name, value]) => [name as RegisterName, wordsToBytes(value)]),
    ),
    log: {
      vector,
      dar: words.get('dar'),
      dsisr: words.get('dsisr'),
      complaint,
      returns,
      places,
      code,
    },
  };
}

/** A long log has the game's own lines before it, and may go on to another crash. */
function firstCrash(log: string): { text: string; vector?: number } {
  const [first] = HEADINGS.flatMap((heading) => {
    const match = heading.exec(log);
    return match ? { heading, index: match.index, kind: match[1]?.trim() ?? '' } : [];
  }).sort((a, b) => a.index - b.index);
  if (!first) return { text: log };
  const rest = log.slice(first.index);
  const next = rest.slice(1).search(first.heading);
  const number = /\d/.test(first.kind) ? Number(first.kind) : EXCEPTIONS.indexOf(first.kind);
  return { text: next < 0 ? rest : rest.slice(0, next), vector: vectorOf(number) };
}

export function vectorOf(number: number): number | undefined {
  return EXCEPTIONS[number] ? (number + 1) * 0x100 : undefined;
}

/** libogc's, with null for an address that was mistyped. */
function addressList(body: string): (number | null)[] {
  const listed =
    /stack\s*dump\W*((?:(?:0x)?[\da-f]{1,9}\b[\s>=–—,-]*){1,1000})/.exec(body)?.[1] ??
    ARROWED.exec(body)?.[0];
  const words = listed?.replaceAll('0x', '').match(/[\da-f]+/g) ?? [];
  return words.map((word) => (word.length === 8 ? hex(word) : word === '0' ? 0 : null));
}

/** From the frame that r1 names. A row with no return address stands for those that are missing. */
function stackRows(body: string, sp: number | undefined): [number, number, number | null][] {
  const all = [...body.matchAll(STACK_ROW)].slice(0, MAX_FRAMES).map(([, ...row]) => row.map(hex));
  const rows: [number, number, number | null][] = [];
  const seen = new Set<number>();
  let expected = sp;
  for (const [start = 0, chain = 0, lr = 0] of all.slice(
    Math.max(
      all.findIndex(([start]) => start === sp),
      0,
    ),
  )) {
    if (!isGameAddress(start) || seen.size === seen.add(start).size) continue;
    if (expected !== undefined && start !== expected) rows.push([0, 0, null]);
    rows.push([start, chain, lr]);
    expected = chain;
  }
  return rows;
}
