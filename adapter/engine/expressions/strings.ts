import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { isIntegral, plainChar } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { constantValue, pointeeOf, startOf, type Value } from '../values/value';
import { containerOf } from '../views';
import { textIn } from '../views/containers/view';
import { decodeText, type GameText, readText } from '../views/text';

/** More than all of RAM. */
const LONGEST_COMPARED = 2 ** 27;

/** Its own object, by which a literal is known. */
const LITERAL_CHARACTER = plainChar(false);

export function stringLiteral(bytes: Uint8Array): Value {
  const type = { kind: 'array', element: LITERAL_CHARACTER, count: bytes.length + 1 } as const;
  return constantValue(type, Uint8Array.of(...bytes, 0));
}

/** Text that was typed, which lies nowhere in the game. */
export function isStringLiteral({ type }: Value): boolean {
  return type.kind === 'array' && type.element === LITERAL_CHARACTER;
}

/** A literal, or a class such as `std::string`. */
export function isText(value: Value, context: EvaluationContext): boolean {
  return isStringLiteral(value) || containerOf(value.type, context)?.form === 'text';
}

/** `name == "Link"` compares the text, since comparing addresses could only ever be false. */
export async function isSameText(a: Value, b: Value, context: EvaluationContext): Promise<boolean> {
  // The same text can be longer in Shift-JIS than in UTF-8, but not twice as long.
  const literal = [a, b].find(isStringLiteral);
  const limit = literal ? 2 * sizeOf(literal.type) : LONGEST_COMPARED;
  const [first, second] = await Promise.all([textOf(a, limit, context), textOf(b, limit, context)]);
  if (!first || !second || first.cut || second.cut) return false;
  if (first.unit === second.unit && Buffer.compare(first.bytes, second.bytes) === 0) return true;
  return decodeText(first) !== undefined && decodeText(first) === decodeText(second);
}

/** Undefined for a null pointer. */
async function textOf(
  value: Value,
  limit: number,
  context: EvaluationContext,
): Promise<GameText | undefined> {
  const container = containerOf(value.type, context);
  if (container?.form === 'text')
    return textIn(await container.open(value, context), limit, context);
  // A pointer's text has no length of its own.
  limit = Math.min(limit, 0x10000);
  const type = resolveType(value.type);
  const character = type.kind === 'array' ? type.element : type.kind === 'pointer' && type.target;
  if (!character || !isIntegral(character) || sizeOf(character) > 4) {
    throw new UserError(`${typeName(value.type)} cannot be compared with text.`);
  }
  const start = await pointeeOf(value, context);
  if (startOf(start) === 0) return undefined;
  const count = type.kind === 'array' ? type.count : undefined;
  return readText(start, { character, count, limit }, context);
}
