// Finding the parts of a container in its type, and reading them.
import { bareName, splitSignature } from '../../../../symbols/demangle/signature';
import type { RecordType, Type } from '../../../../symbols/model';
import { resolveType, sizeOf } from '../../../../symbols/model/type-tools';
import { KEYWORD_TYPES, plainChar, pointerTo, U32 } from '../../values/builtin-types';
import { currentImage, type EvaluationContext, memoryOf } from '../../values/context';
import { findMembers, recordOf, subobjectsOf } from '../../values/records';
import { partOf, readPointer, type Value, valueAt } from '../../values/value';
import { fixedOffset } from '../../variables/dynamic-type';
import { type Contents, requireSound } from './container';

export interface Part {
  readonly type: Type;
  readonly offset: number;
}

/** By a path of members, such as `_M_impl._M_start`. Of several, the first that it has. */
export function partAt(type: Type, paths: string, context: EvaluationContext): Part | undefined {
  const step = (outer: Part | undefined, name: string): Part | undefined => {
    const record = outer && recordOf(outer.type, context);
    const [found] = record ? findMembers(record, name, context) : [];
    if (!outer || !found || !('offset' in found.member)) return undefined;
    const offset = outer.offset + fixedOffset(found.path) + found.member.offset;
    return { type: found.member.type, offset };
  };
  return paths
    .split(' ')
    .map((path) => path.split('.').reduce(step, { type, offset: 0 }))
    .find(Boolean);
}

/** The member at an offset, for classes whose members each decompilation names in its own way. */
export function typeAt(
  record: RecordType,
  offset: number,
  context: EvaluationContext,
): Type | undefined {
  return subobjectsOf(record, context).flatMap(({ record: part, path }) =>
    part.members.filter((member) => fixedOffset(path) + member.offset === offset),
  )[0]?.type;
}

export function targetOf(type: Type | undefined): Type | undefined {
  const resolved = type && resolveType(type);
  return resolved?.kind === 'pointer' ? resolved.target : undefined;
}

/** Whether it has a name, in a namespace. DWARF 1 may have lost the namespace. */
export function isCalled(record: RecordType, namespace: string, names: RegExp): boolean {
  const { name = '' } = record;
  const isBare = splitSignature(name).components.length === 1 && !record.methods?.().length;
  return (name.startsWith(namespace) || isBare) && names.test(bareName(name));
}

/** From the debug info, or else from the class's name. */
export function templateArgument(
  record: RecordType,
  index: number,
  context: EvaluationContext,
): Type | bigint | undefined {
  const listed = record.templateArguments?.()[index];
  if (listed !== undefined) return listed;
  const own = splitSignature(record.name ?? '').components.at(-1) ?? '';
  const text = splitList(/<(.*)>/s.exec(own)?.[1] ?? '')[index];
  if (text === undefined) return undefined;
  return /^-?\d+$/.test(text) ? BigInt(text) : typeSpelled(text, context);
}

export function typeArgument(
  record: RecordType,
  index: number,
  context: EvaluationContext,
): Type | undefined {
  const argument = templateArgument(record, index, context);
  return typeof argument === 'object' && sizeOf(argument) > 0 ? argument : undefined;
}

/** At the commas outside any brackets. */
export function splitList(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number('<(['.includes(character)) - Number('>)]'.includes(character));
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items.flatMap((item) => item.trim() || []);
}

/** A type as a demangler spells it. A pointer to what is not known is one to `void`. */
export function typeSpelled(spelling: string, context: EvaluationContext): Type | undefined {
  const text = spelling.replace(/^(?:const |volatile )+| ?\b(?:const|volatile)$/g, '').trim();
  const sigil = /&&$|[*&]$/.exec(text)?.[0] as '*' | '&' | '&&' | undefined;
  if (sigil) {
    const target = typeSpelled(text.slice(0, -sigil.length), context) ?? { kind: 'void' };
    return { kind: 'pointer', sigil, target };
  }
  if (/\(\*\)/.test(text)) return pointerTo({ kind: 'void' });
  if (text === 'char') return plainChar(true);
  const programs = [currentImage(context).program, context.game.build.main];
  return (
    KEYWORD_TYPES.get(text) ??
    [text, bareName(text)].flatMap((name) =>
      programs.flatMap((each) => each?.debug.findType(name) ?? []),
    )[0]
  );
}

export function valueOf(object: Value, { type, offset }: Part): Value {
  return partOf(object, type, offset);
}

export function readWords(
  object: Value,
  offsets: readonly number[],
  context: EvaluationContext,
): Promise<number[]> {
  return Promise.all(offsets.map((offset) => readPointer(partOf(object, U32, offset), context)));
}

/** Elements that lie side by side in the game's RAM. */
export function arrayAt(
  element: Type,
  address: number,
  size: number,
  context: EvaluationContext,
): Contents {
  const length = size * sizeOf(element);
  const isInRam = memoryOf(context).readableLength(address, length) === length;
  requireSound(Number.isInteger(size) && size >= 0 && isInRam);
  return arrayFrom(valueAt(element, address), size);
}

export function arrayFrom(first: Value, size: number): Contents {
  return {
    size,
    first,
    *from(index) {
      for (; index < size; index++) yield partOf(first, first.type, index * sizeOf(first.type));
    },
  };
}
