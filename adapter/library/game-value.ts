import type { RecordType, Type } from '../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../symbols/model/type-tools';
import { isText } from '../engine/expressions/strings';
import { UserError } from '../engine/game/errors';
import { isUntyped } from '../engine/values/builtin-types';
import type { EvaluationContext } from '../engine/values/context';
import { isVtablePointer, recordOf, subobjectsOf } from '../engine/values/records';
import {
  partOf,
  pointeeOf,
  readFloat,
  readInteger,
  readPointer,
  type Value,
  valueAt,
} from '../engine/values/value';
import { mostDerived } from '../engine/variables/dynamic-type';
import { followPath, memberOf } from '../engine/variables/members';
import { containerOf } from '../engine/views';
import { type Container, takeElements } from '../engine/views/containers/container';
import { entryOf, textIn } from '../engine/views/containers/view';
import { decodeText, readText } from '../engine/views/text';
import type { GameValue } from './api';

const MAX_PARTS = 100_000;
const MAX_POINTED_TEXT = 4096;

/** Reads a value whole. Pointers are not followed, except to text. */
export async function toGameValue(
  value: Value,
  context: EvaluationContext,
  containers = false,
): Promise<GameValue> {
  const type = resolveType(value.type);
  const isReference = type.kind === 'pointer' && type.sigil !== '*';
  const object = isReference ? await pointeeOf(value, context) : value;
  const shape = resolveType(object.type);
  if (shape.kind === 'array' && shape.count === undefined) {
    const how = { character: shape.element, limit: MAX_POINTED_TEXT };
    const text = isPlainChar(shape.element) && decodeText(await readText(object, how, context));
    if (typeof text === 'string') return text;
    throw new UserError(`The length of ${typeName(shape)} is not known. Read its elements.`);
  }
  return new ValueReader(context, containers).read(await mostDerived(object, context));
}

/** How a script's value is written in the expression language. */
export function toExpression(
  value: number | bigint | boolean | string,
  target: Value,
  context: EvaluationContext,
): string {
  const takesText = resolveType(target.type).kind === 'array' || isText(target, context);
  if (typeof value === 'string' && takesText) {
    const escape = (character: string): string =>
      `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
    return `"${value.replace(/[\p{Cc}"\\]/gu, escape)}"`;
  }
  if (typeof value !== 'number' || Number.isSafeInteger(value)) return String(value);
  if (Number.isFinite(value)) return value.toExponential();
  return `${Math.sign(value) || 0}.0 / 0.0`;
}

class ValueReader {
  private partsLeft = MAX_PARTS;

  constructor(
    private readonly context: EvaluationContext,
    private readonly opensContainers: boolean,
  ) {}

  async read(value: Value): Promise<GameValue> {
    const { context } = this;
    const type = resolveType(value.type);
    if (isUntyped(value.type)) throw new UserError('It has no type. Cast it, as in (u32)name.');
    const container = this.opensContainers && containerOf(value.type, context);
    if (container) return this.readContainer(value, container);
    switch (type.kind) {
      case 'scalar': {
        if (type.encoding === 'float') return readFloat(value, context);
        const integer = await readInteger(value, context);
        if (type.encoding === 'bool') return integer !== 0n;
        return type.size > 4 ? integer : Number(integer);
      }
      case 'enum': {
        const integer = await readInteger(value, context);
        const named = type.enumerators.find((enumerator) => enumerator.value === integer);
        return named?.name ?? (type.size > 4 ? integer : Number(integer));
      }
      case 'pointer':
        return this.readPointer(value, type.target);
      case 'memberPointer':
        return readInteger(value, context);
      case 'array':
        return this.readArray(value, type.element, type.count ?? 0);
      case 'record':
        return this.readRecord(value, recordOf(type, context) ?? type);
      default:
        throw new UserError(`${typeName(type)} has no value to read. For an address, put & first.`);
    }
  }

  /** A pointer that leads to no text stays a number, so that one stray does not fail an object. */
  private async readPointer(value: Value, target: Type): Promise<GameValue> {
    const address = await readPointer(value, this.context);
    if (!isPlainChar(target)) return address;
    if (address === 0) return null;
    if (this.context.game.memory.readableLength(address, 1) === 0) return address;
    const how = { character: target, limit: MAX_POINTED_TEXT };
    return decodeText(await readText(valueAt(target, address), how, this.context)) ?? address;
  }

  private async readArray(value: Value, element: Type, count: number): Promise<GameValue> {
    if (isPlainChar(element)) {
      const how = { character: element, count, limit: count };
      const text = decodeText(await readText(value, how, this.context));
      if (text !== undefined) return text;
    }
    this.spend(count);
    const size = sizeOf(element);
    return Promise.all(
      Array.from({ length: count }, (_, index) => this.read(partOf(value, element, index * size))),
    );
  }

  private async readContainer(value: Value, container: Container): Promise<GameValue> {
    const { context } = this;
    const { form } = container;
    const contents = await container.open(value, context);
    const text = form === 'text' && decodeText(await textIn(contents, Infinity, context));
    if (typeof text === 'string') return text;
    this.spend(contents.size);
    const { values, fault } = await takeElements(contents, 0, contents.size);
    if (fault) throw fault;
    const all = await Promise.all(
      values.map((each) =>
        form === 'map'
          ? Promise.all(entryOf(each, context).map((part) => this.read(part)))
          : this.read(each),
      ),
    );
    return form === 'holder' || form === 'pointer' ? (all[0] ?? null) : all;
  }

  private async readRecord(value: Value, record: RecordType): Promise<GameValue> {
    if (!record.complete) throw new UserError(`${typeName(record)} is only declared, not defined.`);
    // Bases come first, so that a member hides one of its name in a base.
    const members = subobjectsOf(record, this.context)
      .toReversed()
      .flatMap(({ record, path }) =>
        record.members.flatMap((member) =>
          member.name === undefined || isVtablePointer(member)
            ? []
            : { name: member.name, member, path },
        ),
      );
    this.spend(members.length);
    const entries = members.map(async ({ name, member, path }): Promise<[string, GameValue]> => {
      const owner = await followPath(value, path, this.context);
      return [name, await this.read(memberOf(owner, member))];
    });
    return Object.fromEntries(await Promise.all(entries));
  }

  private spend(parts: number): void {
    this.partsLeft -= parts;
    if (this.partsLeft >= 0) return;
    throw new UserError(`It has over ${MAX_PARTS} parts. Read some of them, or use readMemory.`);
  }
}

/** Games keep numbers in `u8` and `s8`, and text in `char`. */
function isPlainChar(type: Type): boolean {
  const resolved = resolveType(type);
  return resolved.kind === 'scalar' && resolved.name === 'char';
}
