// Types as far as machine code depends on them.
import type { FunctionInfo, Type, Unit } from '../model';
import { resolveType } from '../model/type-tools';

const MAX_DEPTH = 8;

/** A named record stands for itself, as its layout is compared apart. */
export function shapeOf(given: Type, depth = 0): string {
  const type = resolveType(given);
  const inner = (each: Type): string => (depth < MAX_DEPTH ? shapeOf(each, depth + 1) : '');
  switch (type.kind) {
    case 'scalar':
      return `${type.encoding === 'float' ? 'f' : type.signed ? 's' : 'u'}${type.size}`;
    case 'enum':
      return `enum${type.size}`;
    case 'pointer':
      return `*${inner(type.target)}`;
    case 'array':
      return `[${type.count}]${inner(type.element)}`;
    case 'record':
      return (
        type.name ?? `{${type.members.map((each) => `${each.offset}${inner(each.type)}`).join()}}`
      );
    default:
      return type.kind;
  }
}

/** DWARF 1 leaves out the parameters that are not used, so there only the result counts. */
export function signatureOf(info: FunctionInfo | undefined): string {
  const types = info ? [info.returns, ...(info.prototype?.()?.type.parameters ?? [])] : [];
  return types.map((type) => shapeOf(type)).join();
}

interface Layout {
  readonly shape: string;
  /** By member, since two of one type can change places. */
  readonly places: ReadonlyMap<string | undefined, string>;
}

function layoutsIn(units: readonly Unit[]): Map<string, Layout[]> {
  const layouts = new Map<string, Layout[]>();
  for (const given of units.flatMap(({ types }) => types)) {
    const [name, type] = ['name' in given ? given.name : undefined, resolveType(given)];
    if (name === undefined || type.kind !== 'record' || !type.complete) continue;
    const parts = [...type.bases, ...type.members].map((part) => {
      const {
        name: member,
        bitOffset,
        bitSize,
      } = 'virtual' in part ? { name: undefined, bitOffset: 0, bitSize: 0 } : part;
      return [member, `${part.offset}.${bitOffset}.${bitSize} ${shapeOf(part.type)}`] as const;
    });
    const shape = `${type.size} ${parts.map(([, place]) => place).join()}`;
    layouts.set(name, [...(layouts.get(name) ?? []), { shape, places: new Map(parts) }]);
  }
  return layouts;
}

/** The name of a type that both have, laid out differently. */
export function changedType(before: readonly Unit[], after: readonly Unit[]): string | undefined {
  const agree = (a: Layout, b: Layout): boolean =>
    a.shape === b.shape &&
    [...a.places].every(([name, place]) => (b.places.get(name) ?? place) === place);
  const lacks = (all: Layout[], others: Layout[]): boolean =>
    others.some((one) => !all.some((each) => agree(each, one)));
  const old = layoutsIn(before);
  // Local types can share a name, and one of them come or go.
  return [...layoutsIn(after)].find(([name, now]) => {
    const then = old.get(name) ?? now;
    return lacks(then, now) && lacks(now, then);
  })?.[0];
}
