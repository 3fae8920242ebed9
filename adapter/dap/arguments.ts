import * as z from 'zod';
import { memoize } from '../../symbols/collections';
import { UserError } from '../engine/game/errors';
import { NARROWINGS, SEARCH_TYPES } from '../engine/live/search';

const text = (): z.ZodType => z.string();
const whole = (): z.ZodType => z.int();
const count = (): z.ZodType => z.int().min(0);
const source = (): z.ZodType => z.object({ path: text().optional(), name: text().optional() });
const breakpointsWith = (shape: z.ZodRawShape): z.ZodType => {
  const setting = text().optional();
  return z.array(
    z.object({ condition: setting, hitCondition: setting, logMessage: setting, ...shape }),
  );
};
const step = (): z.ZodRawShape => ({ threadId: whole().optional(), targetId: count().optional() });
const memory = (): z.ZodRawShape => ({ memoryReference: text(), offset: whole().optional() });

/** By command: the arguments that its handler relies on. Others pass unchecked. */
const SHAPES = new Map(
  Object.entries<() => z.ZodRawShape>({
    restart: () => ({ arguments: z.object({}).optional() }),
    next: step,
    stepIn: step,
    stepOut: step,
    stepInTargets: () => ({ frameId: whole() }),
    gotoTargets: () => ({ source: source(), line: count() }),
    goto: () => ({ threadId: whole().optional(), targetId: count() }),
    setBreakpoints: () => ({
      source: source(),
      breakpoints: breakpointsWith({ line: count(), column: count().optional() }).optional(),
      lines: z.array(count()).optional(),
    }),
    setFunctionBreakpoints: () => ({ breakpoints: breakpointsWith({ name: text() }) }),
    setInstructionBreakpoints: () => ({
      breakpoints: breakpointsWith({ instructionReference: text(), offset: whole().optional() }),
    }),
    setDataBreakpoints: () => ({
      breakpoints: breakpointsWith({
        dataId: text(),
        accessType: z.enum(['read', 'write', 'readWrite']).optional(),
      }),
    }),
    setExceptionBreakpoints: () => ({ filters: z.array(text()) }),
    breakpointLocations: () => ({ source: source(), line: count(), endLine: count().optional() }),
    dataBreakpointInfo: () => ({ name: text(), bytes: count().optional() }),
    stackTrace: () => ({
      threadId: whole(),
      startFrame: count().optional(),
      levels: count().optional(),
    }),
    scopes: () => ({ frameId: whole() }),
    variables: () => ({
      variablesReference: whole(),
      start: count().optional(),
      count: count().optional(),
    }),
    setVariable: () => ({ variablesReference: whole(), name: text(), value: text() }),
    evaluate: () => ({ expression: text(), frameId: whole().optional() }),
    setExpression: () => ({ expression: text(), value: text(), frameId: whole().optional() }),
    completions: () => ({ text: text(), column: count(), line: count().optional() }),
    readMemory: memory,
    writeMemory: memory,
    disassemble: () => ({ ...memory(), instructionOffset: whole().optional() }),
    modules: () => ({ startModule: count().optional(), moduleCount: count().optional() }),
    'antumbra/saveSnapshot': () => ({ path: text() }),
    'antumbra/whatIsAt': () => ({ expression: text(), frameId: whole().optional() }),
    'antumbra/memoryPage': () => ({ address: count(), count: z.int().min(0).max(4096) }),
    'antumbra/breakOnWrite': () => ({ address: count(), length: count(), enabled: z.boolean() }),
    'antumbra/search': () => ({ type: z.enum(SEARCH_TYPES), value: text().optional() }),
    'antumbra/narrowSearch': () => ({ how: z.enum(NARROWINGS), value: text().optional() }),
    'antumbra/stopProfile': () => ({ path: text() }),
    'antumbra/moduleDetails': () => ({ moduleId: whole() }),
    'antumbra/setModuleStops': () => ({
      stops: z.array(
        z.object({ module: z.union([text(), whole()]), on: z.enum(['load', 'unload']) }),
      ),
    }),
  }),
);

/** Built on first use, which keeps them out of the start-up. */
const schemaOf = memoize((shape: (() => z.ZodRawShape) | undefined) => z.object(shape?.() ?? {}));

const KINDS: Partial<Record<string, string>> = {
  array: 'a list',
  int: 'a whole number',
  number: 'a whole number',
  object: 'an object',
  string: 'a string',
};

/** A request's arguments, fit for its handler. Throws a UserError that names the one at fault. */
export function checkedArguments(command: string, given: unknown): object {
  const args = withoutNulls(given ?? {});
  const issue = schemaOf(SHAPES.get(command)).safeParse(args, { jitless: true }).error?.issues[0];
  if (!issue) return args as object;
  const name = issue.path.join('.') || 'arguments';
  const kind = issue.code === 'invalid_type' && KINDS[issue.expected];
  const problem = kind ? `must be ${kind}` : `is not valid (${issue.message})`;
  throw new UserError(`"${name}" in the "${command}" request ${problem}.`);
}

/** Some editors write null for what they leave out. No argument lies deeper than in a list's item. */
function withoutNulls(value: unknown, depth = 3): unknown {
  if (typeof value !== 'object' || value === null || depth === 0) return value;
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item, depth - 1));
  const entries = Object.entries(value).filter(([, each]) => each !== null);
  return Object.fromEntries(entries.map(([key, each]) => [key, withoutNulls(each, depth - 1)]));
}
