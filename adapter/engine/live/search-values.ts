// What the user types into a search, and how its matches are shown.
import { once } from '../../../symbols/collections';
import { sizeOf, VOID } from '../../../symbols/model/type-tools';
import { evaluate, type EvaluationContext, type Value } from '../expressions';
import { load, requireAddress } from '../expressions/operand';
import { UserError } from '../game/errors';
import { hex32, wordOf } from '../game/words';
import { SHORT_TYPES } from '../values/builtin-types';
import { startOf } from '../values/value';
import { targetOf } from '../views/containers/parts';
import { scalarText } from '../views/scalar-text';
import { quoteText } from '../views/text';
import { MAX_PATTERN, type SearchType, type Wanted } from './search';

/** Nothing typed matches everything, for a value that is not known but will change. */
export async function wantedBy(
  type: SearchType,
  typed: string,
  context: EvaluationContext,
): Promise<Wanted> {
  const text = type === 'text' ? typed : typed.trim();
  if (type === 'text' || type === 'bytes') {
    const patterns = type === 'text' ? encodings(text) : [bytePattern(text)];
    if (patterns.every(({ length }) => length >= 1 && length <= MAX_PATTERN)) return { patterns };
    throw new UserError(`Type from 1 to ${MAX_PATTERN} bytes to look for.`);
  }
  if (text === '') return {};
  const value = await evaluate(text, context);
  if (type === 'pointer') return { range: await addressRange(value, context) };
  const number = Number((await load(value, context)).value);
  if (type.startsWith('f')) {
    // A game shows a float rounded, so it matches as far as it was typed.
    const digits = /^-?\d*\.?(\d*)f?$/.exec(text)?.[1];
    const slack = Math.max(
      digits === undefined ? 0 : 0.5 / 10 ** digits.length,
      Math.abs(number) * 2 ** -23,
    );
    return { range: [number - slack, number + slack] };
  }
  const bits = Number(type.slice(1));
  if (!Number.isInteger(number) || number >= 2 ** bits || number < -(2 ** (bits - 1))) {
    throw new UserError(`${text} does not fit in ${type}. Choose another type.`);
  }
  const wrapped = Number(BigInt[type.startsWith('s') ? 'asIntN' : 'asUintN'](bits, BigInt(number)));
  return { range: [wrapped, wrapped] };
}

/** Anywhere in an object, or exactly at an address. */
async function addressRange(value: Value, context: EvaluationContext): Promise<[number, number]> {
  const start = await addressIn(value, context);
  const isObject = start === startOf(value);
  return [
    start,
    start + Math.max(sizeOf(isObject ? value.type : (targetOf(value.type) ?? VOID)), 1) - 1,
  ];
}

/** Where a pointer points, a number itself, or else where a variable lies. */
export async function addressIn(value: Value, context: EvaluationContext): Promise<number> {
  const isKept = value.storage.kind === 'memory' && !targetOf(value.type);
  if (isKept) return requireAddress(value);
  const operand = await load(value, context);
  if (operand.kind === 'float') throw new UserError('An address is a whole number.');
  return Number(BigInt.asUintN(32, operand.value));
}

function bytePattern(text: string): number[] {
  const digits = text.replace(/0x|[\s,]/gi, '');
  if (!/^(?:[\da-f]{2}|\?\?)*$/i.test(digits))
    throw new UserError('Write bytes in hex, with ?? for any: 4e 80 ?? 20.');
  return (digits.match(/../g) ?? []).map((pair) => (pair === '??' ? -1 : parseInt(pair, 16)));
}

/** UTF-8, UTF-16 as Wii games have it, and Shift-JIS. */
function encodings(text: string): number[][] {
  const japanese = [...text].map((character) =>
    character < '\x80' ? [character.charCodeAt(0)] : shiftJis().get(character),
  );
  const all = [[...Buffer.from(text)], [...Buffer.from(text, 'utf16le').swap16()]];
  return japanese.every((bytes) => bytes !== undefined) ? [...all, japanese.flat()] : all;
}

/** Node can only decode it. */
const shiftJis = once(() => {
  const table = new Map<string, number[]>();
  const decoder = new TextDecoder('shift_jis');
  for (let code = 0xfcfc; code >= 0xa1; code--) {
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
    table.set(decoder.decode(Uint8Array.from(bytes)), bytes);
  }
  return table;
});

export function matchText(type: SearchType, bytes: Uint8Array): string {
  const scalar = SHORT_TYPES.get(type);
  if (scalar) return scalarText(scalar, bytes, 8 * bytes.length, {});
  if (type === 'pointer') return hex32(wordOf(bytes));
  if (type === 'text' && bytes[0] !== 0) return quoteText({ bytes, unit: 1, cut: false });
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/..(?=.)/g, '$& ');
}
