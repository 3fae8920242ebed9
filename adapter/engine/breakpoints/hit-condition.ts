import { UserError } from '../errors';

const TESTS: Record<string, (hits: number, count: number) => boolean> = {
  '': (hits, count) => hits === count,
  '=': (hits, count) => hits === count,
  '==': (hits, count) => hits === count,
  '>': (hits, count) => hits > count,
  '>=': (hits, count) => hits >= count,
  '<': (hits, count) => hits < count,
  '<=': (hits, count) => hits <= count,
  '%': (hits, count) => hits % count === 0,
};

export function parseHitCondition(text: string): (hits: number) => boolean {
  const [, operator = '', digits] =
    /^([=<>%]*) ?(\d+)$/.exec(text.trim().replace(/\s+/g, ' ')) ?? [];
  const test = TESTS[operator];
  const count = Number(digits);
  if (!test || digits === undefined || (count === 0 && !operator.startsWith('>'))) {
    throw new UserError(
      `"${text}" is not a hit count. Write 5 for the fifth hit, ">= 5" for it and all later ones, or "% 5" for every fifth.`,
    );
  }
  return (hits) => test(hits, count);
}
