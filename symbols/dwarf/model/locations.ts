import type { ByteReader } from '../../bytes/byte-reader';
import { FIRST_FLOAT_REGISTER, type Location, type LocationEntry, type Home } from '../../model';
import { At } from '../constants';
import type { Entry } from '../entries/entry';
import { locationList, rangesOf } from '../entries/lists';
import type { RawUnit } from '../entries/raw-unit';
import { evaluateLocation } from '../expressions/evaluate';
import { readOperations, type Operation } from '../expressions/operations';
import { integer, toBytes } from '../expressions/values';

const MAX_INTEGER_SIZE = 16;
/** The back chain and the callee's link-register slot lie below this offset from r1. */
const FIRST_STACK_SLOT = 8;

/** Gives the size of the variable that an entry describes. */
type Measure = (entry: Entry) => number;

/** Where a variable lives, or its value if it is a constant. */
export function variableLocation(entry: Entry, measure: Measure): Location {
  const located = entry.holderOf(At.location);
  if (located.has(At.location) && !entry.has(At.constValue)) {
    return readLocation(located, At.location, measure);
  }
  const bytes = constantOf(entry.holderOf(At.constValue), measure);
  if (bytes) return { entries: [{ place: { kind: 'constant', bytes } }], coarse: false };
  return { entries: [], coarse: entry.unit.dialect !== 'standard' };
}

export function readLocation(entry: Entry, attribute: number, measure: Measure): Location {
  const { unit } = entry;
  const listOffset = entry.listOffset(attribute);
  if (listOffset === undefined) {
    const code = entry.block(attribute);
    const place = code && placeOf(code, unit, measure);
    const homeless = unit.dialect === 'codewarrior' && place !== undefined && isScratch(place);
    const coarse = unit.dialect !== 'standard' && place?.kind !== 'static';
    return { entries: place && !homeless ? [{ place }] : [], coarse };
  }
  const entries = locationList(entry, listOffset).flatMap(
    ({ range, expression }): LocationEntry[] => {
      const place = placeOf(expression, unit, measure);
      if (!place || !range) return place ? [{ place }] : [];
      // GCC gives a parameter an empty range at the entry point when the first instruction
      // overwrites it. It still holds there, before that instruction has run.
      const atEntry = range.start === range.end && range.start === entryPointOf(entry);
      if (atEntry) return [{ range: { start: range.start, end: range.start + 1 }, place }];
      return range.start < range.end ? [{ range, place }] : [];
    },
  );
  return {
    entries: entries.toSorted((a, b) => Number(!a.range) - Number(!b.range)),
    coarse: false,
  };
}

/** `DW_AT_const_value` as the bytes that memory would hold. */
export function constantOf(entry: Entry, measure: Measure): Uint8Array | undefined {
  if (!entry.has(At.constValue)) return undefined;
  const block = entry.block(At.constValue);
  if (block) return block.bytes(block.remaining);
  const text = entry.stringBytes(At.constValue);
  if (text) return text;
  const value = entry.bigint(At.constValue);
  const size = measure(entry);
  if (value === undefined || size < 1 || size > MAX_INTEGER_SIZE) return undefined;
  return toBytes(integer(value, { size, kind: 'unsigned' }));
}

function entryPointOf(variable: Entry): number | undefined {
  const scope = variable.enclosingFunction;
  return scope && rangesOf(scope)[0]?.start;
}

function placeOf(code: ByteReader, unit: RawUnit, measure: Measure): Home | undefined {
  const operations = readOperations(code, unit);
  if (operations.length === 0) return undefined;
  const place = plainPlace(operations);
  if (place?.kind === 'static' && !unit.file.addresses.isData(place.address)) return undefined;
  if (unit.dialect === 'umbra') return place && isTrustworthyPlace(place) ? place : undefined;
  const locate = (target: Entry): Location => variableLocation(target, measure);
  return (
    place ?? {
      kind: 'computed',
      evaluate: (host) => evaluateLocation({ code, unit, locate }, host),
    }
  );
}

/** The common shapes, which callers can reason about without evaluating anything. */
function plainPlace(operations: readonly Operation[]): Home | undefined {
  const [first, second, third, fourth] = operations;
  if (operations.length === 1) {
    if (first?.op === 'address') return { kind: 'static', address: first.address };
    if (first?.op === 'register') return { kind: 'register', register: first.register };
    if (first?.op === 'relative')
      return { kind: 'relative', register: first.register, offset: first.offset };
  }
  const isWord = (piece?: Operation): boolean =>
    piece?.op === 'piece' && piece.bits === 32 && piece.bitOffset === 0;
  if (operations.length !== 4 || !isWord(second) || !isWord(fourth)) return undefined;
  if (first?.op !== 'register' || third?.op !== 'register') return undefined;
  if (Math.max(first.register, third.register) >= FIRST_FLOAT_REGISTER) return undefined;
  return { kind: 'registerPair', high: first.register, low: third.register };
}

/** r0 or f0 for a whole function is how CodeWarrior says that a variable has no home. */
function isScratch(place: Home): boolean {
  return place.kind === 'register' && [0, FIRST_FLOAT_REGISTER].includes(place.register);
}

/**
 * The lowest stack slots are also how CodeWarrior says "no home", and umbra's converter leaves
 * the address of a static unrelocated.
 */
function isTrustworthyPlace(place: Home): boolean {
  if (place.kind === 'register') return !isScratch(place);
  if (place.kind === 'relative') return place.register !== 1 || place.offset >= FIRST_STACK_SLOT;
  return false;
}
