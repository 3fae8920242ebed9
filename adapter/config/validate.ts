import type * as z from 'zod';
import { UserError } from '../engine/game/errors';
import { likelyKey } from './likely-key';
import { schemas, type RequestKind } from './schema';

/** What editors add to a configuration, besides keys that start with `_` or `$`. */
const editorKeys = new Set(
  `type request name noDebug preLaunchTask postDebugTask preRestartTask postRestartTask
  presentation internalConsoleOptions debugServer serverReadyAction suppressMultipleSessionWarning
  windows linux osx console adapter label`.split(/\s+/),
);

const allKeys = [...new Set(Object.values(schemas).flatMap(({ shape }) => Object.keys(shape)))];

/** Refuses a key that looks like a slip. Any other unknown key may be an editor's: it gets a warning. */
export function checkKeys(args: object, request: RequestKind): string[] {
  const warnings: string[] = [];
  for (const key of Object.keys(args)) {
    if (Object.hasOwn(schemas[request].shape, key)) continue;
    if (editorKeys.has(key) || /^[_$]/.test(key)) continue;
    if (allKeys.includes(key)) {
      warnings.push(`${show(key)} has no effect when "request" is "${request}".`);
      continue;
    }
    const likely = likelyKey(key, allKeys);
    const unknown = `The debug configuration has an unknown key, ${show(key)}.`;
    if (likely) throw new UserError(`${unknown} Did you mean "${likely}"?`);
    warnings.push(`${unknown} It is ignored.`);
  }
  return warnings;
}

export function checkValues<Schema extends z.ZodObject>(
  schema: Schema,
  args: Record<string, unknown>,
): z.output<Schema> {
  const result = schema.safeParse(args);
  if (result.success) return result.data;

  const key = String(result.error.issues[0]?.path[0]);
  const field = schema.shape[key] as z.ZodType;
  const problem =
    args[key] === undefined
      ? `The debug configuration needs "${key}".`
      : `"${key}" in the debug configuration must be ${expected(field)}, not ${show(args[key])}.`;
  throw new UserError(`${problem} ${field.description}`);
}

const kinds: [example: unknown, words: string][] = [
  [true, 'true or false'],
  [0, 'a number from 0 up'],
  ['text', 'a non-empty string'],
  [['text'], 'a list of strings'],
  [{ text: 'text' }, 'an object of strings'],
];

function expected(field: z.ZodType): string {
  const accepted = kinds.filter(([example]) => field.safeParse(example).success);
  return accepted.map(([, words]) => words).join(' or ');
}

function show(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}
