import type { Type } from '../../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../../symbols/model/type-tools';
import type { EvaluationContext } from '../values/context';
import { recordOf } from '../values/records';

const MAX_DEPTH = 32;

export interface MemberPath {
  /** `.mPlayer.mItems[2]`, with `+1` where it ends inside a number. */
  readonly path: string;
  readonly type: Type;
}

/** The way from an object to the part at an offset: to one of type `wanted` or else the largest there. With none wanted, to the smallest. */
export function memberPath(
  whole: Type,
  offset: number,
  context: EvaluationContext,
  wanted?: Type,
): MemberPath {
  let [path, type] = ['', whole];
  let largest: MemberPath | undefined;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    if (offset === 0 && wanted) {
      if (isWanted(type, wanted, context)) return { path, type };
      largest ??= { path, type };
    }
    const part = partAround(type, offset, context);
    if (!part) break;
    [path, type, offset] = [path + part.step, part.type, offset - part.offset];
  }
  return largest ?? { path: offset === 0 ? path : `${path}+${offset}`, type };
}

function isWanted(type: Type, wanted: Type, context: EvaluationContext): boolean {
  const target = resolveType(wanted);
  return (
    target.kind === 'void' ||
    typeName(recordOf(type, context) ?? resolveType(type)) === typeName(target)
  );
}

function partAround(
  whole: Type,
  offset: number,
  context: EvaluationContext,
): { step: string; type: Type; offset: number } | undefined {
  const type = recordOf(whole, context) ?? resolveType(whole);
  if (type.kind === 'array') {
    const index = Math.floor(offset / sizeOf(type.element));
    return Number.isFinite(index)
      ? { step: `[${index}]`, type: type.element, offset: index * sizeOf(type.element) }
      : undefined;
  }
  if (type.kind !== 'record') return undefined;
  const parts = [
    ...type.members.map((member) => ({ ...member, step: member.name ? `.${member.name}` : '' })),
    ...type.bases.flatMap((base) => (base.virtual ? [] : { ...base, step: '' })),
  ];
  return parts.find((part) => offset >= part.offset && offset < part.offset + sizeOf(part.type));
}
