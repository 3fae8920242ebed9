import * as z from 'zod';
import { UserError } from '../engine/errors';

const text = z.string();
const whole = z.int();
const count = z.int().min(0);
const source = z.object({ path: text.optional(), name: text.optional() });
const behaviour = {
  condition: text.optional(),
  hitCondition: text.optional(),
  logMessage: text.optional(),
};
const breakpointsWith = (shape: z.ZodRawShape): z.ZodType =>
  z.array(z.object({ ...behaviour, ...shape }));
const step = { threadId: whole.optional(), targetId: count.optional() };
const memory = { memoryReference: text, offset: whole.optional() };

/** By command: the arguments that its handler relies on. Others pass unchecked. */
const SCHEMAS = new Map(
  Object.entries<z.ZodRawShape>({
    restart: { arguments: z.object({}).optional() },
    next: step,
    stepIn: step,
    stepOut: step,
    stepInTargets: { frameId: whole },
    gotoTargets: { source, line: count },
    goto: { targetId: count },
    setBreakpoints: {
      source,
      breakpoints: breakpointsWith({ line: count, column: count.optional() }).optional(),
      lines: z.array(count).optional(),
    },
    setFunctionBreakpoints: { breakpoints: breakpointsWith({ name: text }) },
    setInstructionBreakpoints: {
      breakpoints: breakpointsWith({ instructionReference: text, offset: whole.optional() }),
    },
    setDataBreakpoints: {
      breakpoints: breakpointsWith({
        dataId: text,
        accessType: z.enum(['read', 'write', 'readWrite']).optional(),
      }),
    },
    setExceptionBreakpoints: { filters: z.array(text) },
    breakpointLocations: { source, line: count, endLine: count.optional() },
    dataBreakpointInfo: { name: text, bytes: count.optional() },
    stackTrace: { threadId: whole, startFrame: count.optional(), levels: count.optional() },
    scopes: { frameId: whole },
    variables: { variablesReference: whole, start: count.optional(), count: count.optional() },
    setVariable: { variablesReference: whole, name: text, value: text },
    evaluate: { expression: text, frameId: whole.optional() },
    setExpression: { expression: text, value: text, frameId: whole.optional() },
    completions: { text, column: count, line: count.optional() },
    readMemory: memory,
    writeMemory: memory,
    disassemble: { ...memory, instructionOffset: whole.optional() },
    modules: { startModule: count.optional(), moduleCount: count.optional() },
    'antumbra/moduleDetails': { moduleId: whole },
    'antumbra/setModuleStops': {
      stops: z.array(z.object({ module: z.union([text, whole]), on: z.enum(['load', 'unload']) })),
    },
  }).map(([command, shape]) => [command, z.object(shape)]),
);
const ANY = z.object({});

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
  const issue = (SCHEMAS.get(command) ?? ANY).safeParse(args, { jitless: true }).error?.issues[0];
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
