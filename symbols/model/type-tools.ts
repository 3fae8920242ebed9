import type { QualifiedType, Type, TypedefType, VoidType } from './types';

export type ResolvedType = Exclude<Type, TypedefType | QualifiedType>;

export const VOID: VoidType = { kind: 'void' };
export const POINTER_SIZE = 4;

/** Far beyond any real declaration; it ends the cycles that a damaged file can hold. */
export const MAX_TYPE_DEPTH = 256;

/** The type behind typedefs and qualifiers. */
export function resolveType(type: Type): ResolvedType {
  for (let depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
    if (type.kind !== 'typedef' && type.kind !== 'qualified') return type;
    type = type.target;
  }
  return VOID;
}

/** In bytes; 0 for what has no size, such as `void` or an array of unknown length. */
export function sizeOf(type: Type): number {
  let count = 1;
  for (let depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
    const resolved = resolveType(type);
    if (resolved.kind === 'array') {
      count *= resolved.count ?? 0;
      type = resolved.element;
    } else if (resolved.kind === 'pointer') {
      return count * POINTER_SIZE;
    } else {
      return 'size' in resolved ? count * resolved.size : 0;
    }
  }
  return 0;
}

/** The type as C++ spells it: `const char *`, `int (*)[3]`. */
export function typeName(type: Type): string {
  return spell(type, '', { left: MAX_TYPE_DEPTH });
}

/** @param qualifiers Those met on the way in. An array hands them on to its elements. */
function spell(
  type: Type,
  declarator: string,
  budget: { left: number },
  qualifiers: readonly string[] = [],
): string {
  const prefix = [...new Set(qualifiers)]
    .sort()
    .map((qualifier) => `${qualifier} `)
    .join('');
  const around = (name: string): string =>
    prefix + name + (declarator === '' || declarator.startsWith('[') ? '' : ' ') + declarator;
  if (budget.left-- <= 0) return around('…');
  switch (type.kind) {
    case 'void':
      return around('void');
    case 'scalar':
    case 'typedef':
      return around(type.name);
    case 'record':
      return around(type.name ?? `${type.keyword} {...}`);
    case 'enum':
      return around(type.name ?? 'enum {...}');
    case 'pointer':
    case 'memberPointer': {
      const sigil = type.kind === 'pointer' ? type.sigil : `${spell(type.owner, '', budget)}::*`;
      return spell(type.target, (sigil + prefix + declarator).trimEnd(), budget);
    }
    case 'array':
      return spell(type.element, `${bound(declarator)}[${type.count ?? ''}]`, budget, qualifiers);
    case 'function': {
      const parameters = type.parameters.map((parameter) => spell(parameter, '', budget));
      if (type.variadic) parameters.push('...');
      return spell(type.returns, `${bound(declarator)}(${parameters.join(', ')})`, budget);
    }
    case 'qualified':
      return spell(type.target, declarator, budget, [...qualifiers, type.qualifier]);
  }
}

/** A pointer's declarator needs parentheses before `[` or `(`, which bind more tightly. */
function bound(declarator: string): string {
  return /^(?:$|\[|\((?!anonymous))/.test(declarator) ? declarator : `(${declarator})`;
}

/** The types that a type is directly made of or refers to. */
export function partsOf(type: Type): Type[] {
  switch (type.kind) {
    case 'array':
      return [type.element];
    case 'function':
      return [type.returns, ...type.parameters];
    case 'memberPointer':
      return [type.owner, type.target];
    case 'record':
      return [...type.bases, ...type.members, ...type.staticMembers].map((part) => part.type);
    default:
      return 'target' in type ? [type.target] : [];
  }
}
