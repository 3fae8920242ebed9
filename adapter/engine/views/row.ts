import type { RecordType } from '../../../symbols/model';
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
