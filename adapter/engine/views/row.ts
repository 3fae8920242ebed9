import type { RecordType, Type } from '../../../symbols/model';
import { typeName } from '../../../symbols/model/type-tools';
import type { Value } from '../values/value';
import type { Format } from './scalar-text';

/** A line of a tree of variables. */
export type Row = ValueRow | GroupRow;

export interface ValueRow {
  readonly name: string;
  readonly value: Value;
  /** Evaluates to this value in the same frame. Absent where no expression does. */
  readonly expression?: string;
  readonly format?: Format;
  /** For a base class: the object that its members are reached through. */
  readonly within?: Within;
}

export interface Within {
  /** `player.` or `player->`. */
  readonly prefix?: string;
  /** Its declared class, then its real one. */
  readonly classes: readonly RecordType[];
  /** The bases that lead from there to this part of it. */
  readonly qualifiers: readonly string[];
}

/** A heading over other rows, which are made only when it is opened. */
export interface GroupRow {
  readonly name: string;
  readonly summary?: string;
  rows(page: Page): Promise<Row[]>;
}

export interface Page {
  readonly start?: number;
  /** Absent for all of them. */
  readonly count?: number;
  readonly only?: 'indexed' | 'named';
}

/** A client that asks for more elements than this at once gets ranges to open. */
export const MAX_ELEMENTS = 10_000;
const RANGE_STEP = 100;

/** A page of `size` elements. */
export async function numberedRows(
  size: number,
  { start = 0, count = Infinity }: Page,
  rowsAt: (start: number, count: number) => Row[] | Promise<Row[]>,
): Promise<Row[]> {
  const length = start < 0 ? 0 : Math.max(Math.min(count, size - start), 0);
  if (length <= MAX_ELEMENTS) return rowsAt(start, length);
  let step = 1;
  while (length > step * RANGE_STEP) step *= RANGE_STEP;
  return Array.from({ length: Math.ceil(length / step) }, (_, position): Row => {
    const first = start + position * step;
    const range = { start: first, count: Math.min(step, start + length - first) };
    return {
      name: `[${first}..${first + range.count - 1}]`,
      rows: async (page) => pageOf(await numberedRows(size, range, rowsAt), page),
    };
  });
}

/** After an expression, it asks for a container's plain members. */
export const RAW_SUFFIX = ',!';

export function rawValue(value: Value): Value {
  const type = {
    kind: 'typedef',
    name: typeName(value.type),
    target: value.type,
    isRaw: true,
  } as const;
  return { ...value, type };
}

export const isRaw = (type: Type): boolean => 'isRaw' in type;

/** What gives the row again. */
export function expressionOf(row: Row, suffix = ''): string | undefined {
  if (!('value' in row) || !row.expression) return undefined;
  return row.expression + (isRaw(row.value.type) ? RAW_SUFFIX : suffix);
}

export function pageOf<T>(items: readonly T[], { start = 0, count = Infinity }: Page): T[] {
  return items.slice(start, start + count);
}

/** A name as an expression spells it: in quotes, unless it is made of identifiers. */
export function spellName(name: string): string {
  const isPlain = /^[\p{L}_][\p{L}\p{N}_$]*(?:::[\p{L}_][\p{L}\p{N}_$]*)*$/u.test(name);
  return isPlain ? name : `'${name.replace(/['\\]/g, '\\$&')}'`;
}

/** An expression that `.`, `->` or `[` can follow. */
export function asOperand(expression: string): string {
  let outline = expression.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/gs, 'q');
  const innermost = /\([^()[\]]*\)|\[[^()[\]]*\]/g;
  while (innermost.test(outline)) {
    outline = outline.replace(innermost, (group) => (group.startsWith('(') ? '\0' : '.i'));
  }
  const isPostfix = /^(?:\0|[\w$#:]+)(?:(?:\.|->)[\w$:]+)*$/.test(outline);
  return isPostfix ? expression : `(${expression})`;
}
