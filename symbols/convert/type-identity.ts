import { SymbolError } from '../errors';
import type { EnumType, RecordType, Type } from '../model';
import { MAX_TYPE_DEPTH } from '../model/type-tools';

/**
 * How many pointers are followed in comparing two types. Beyond that, names must do. DWARF 1 drops
 * template arguments, so two different lists look alike until one reaches their elements; with no
 * limit, one class that differs between units would make a copy of all that leads to it.
 */
const POINTER_HOPS = 2;

/** Numbers types so that those alike get one number, whichever unit described them. */
export class TypeIdentity {
  private readonly numbers = new Map<string, number>();
  /** For each count of hops left; the last slot holds the number of what needs no hops. */
  private readonly known = new WeakMap<Type, number[]>();

  of(type: Type, hops = POINTER_HOPS, depth = 0): number {
    if (depth > MAX_TYPE_DEPTH) {
      throw new SymbolError(
        `A type contains itself, or nests more than ${MAX_TYPE_DEPTH} deep. Rebuild the object that it is in.`,
      );
    }
    const inner = (part: Type, left = hops): number => this.of(part, left, depth + 1);
    switch (type.kind) {
      case 'void':
        return this.number('void');
      case 'scalar':
        return this.remember(
          type,
          0,
          () => `scalar ${type.size} ${type.encoding} ${type.signed} ${type.name}`,
        );
      case 'enum':
        return this.remember(type, 0, () => enumKey(type));
      case 'pointer':
        return this.number(type.sigil + inner(type.target, Math.max(hops - 1, -1)));
      case 'memberPointer':
        return this.number(
          `member ${type.size} ${inner(type.owner, -1)} ${inner(type.target, -1)}`,
        );
      case 'array':
        return this.number(`[${type.count}]${inner(type.element)}`);
      case 'qualified':
        return this.number(type.qualifier + inner(type.target));
      case 'typedef':
        return this.number(`typedef ${inner(type.target)} ${type.name}`);
      case 'function':
        return this.remember(
          type,
          hops + 1,
          () =>
            `${inner(type.returns)}(${type.parameters.map((part) => inner(part)).join()})${type.variadic}`,
        );
      case 'record':
        return this.remember(type, hops + 1, () => {
          if (hops < 0) return `named ${type.keyword === 'union'} ${type.name}`;
          let key = `record ${this.remember(type, POINTER_HOPS + 2, () => layoutKey(type))}`;
          for (const base of type.bases) key += ` ${inner(base.type)}`;
          for (const member of type.members) key += ` ${inner(member.type)}`;
          // A static member may be of its own class.
          for (const member of type.staticMembers) key += ` ${inner(member.type, hops - 1)}`;
          return key;
        });
    }
  }

  private remember(type: Type, slot: number, key: () => string): number {
    let slots = this.known.get(type);
    if (!slots) this.known.set(type, (slots = []));
    return (slots[slot] ??= this.number(key()));
  }

  private number(key: string): number {
    let number = this.numbers.get(key);
    if (number === undefined) this.numbers.set(key, (number = this.numbers.size));
    return number;
  }
}

function enumKey({ name, size, signed, enumerators }: EnumType): string {
  return `enum ${name} ${size} ${signed} ${enumerators.map((each) => `${each.name}=${each.value}`).join()}`;
}

/** All of a record but the types of its parts. `struct` and `class` are one thing. */
function layoutKey(type: RecordType): string {
  return [
    `${type.keyword === 'union'} ${type.name} ${type.complete} ${type.size}`,
    ...type.bases.map(({ offset, virtual }) => `:${offset} ${virtual}`),
    ...type.members.map((each) => `${each.name} ${each.offset} ${each.bitOffset} ${each.bitSize}`),
    ...type.staticMembers.map(({ name, constant }) => `static ${name} ${constant?.join()}`),
  ].join('\n');
}
