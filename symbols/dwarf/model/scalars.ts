import type { EnumType, ScalarType, Type } from '../../model';
import { VOID } from '../../model/type-tools';
import { At, Encoding, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { qualifiedName } from './names';

const MAX_TYPEDEFS = 256;

/** GCC's spellings, and the ones that people write. */
const USUAL_NAMES = new Map([
  ['short int', 'short'],
  ['short unsigned int', 'unsigned short'],
  ['long int', 'long'],
  ['long unsigned int', 'unsigned long'],
  ['long long int', 'long long'],
  ['long long unsigned int', 'unsigned long long'],
]);

const ENCODINGS: Partial<Record<number, ScalarType['encoding']>> = {
  [Encoding.boolean]: 'bool',
  [Encoding.float]: 'float',
  [Encoding.signed]: 'integer',
  [Encoding.unsigned]: 'integer',
  [Encoding.signedChar]: 'char',
  [Encoding.unsignedChar]: 'char',
  [Encoding.utf]: 'char',
};

export function usualTypeName(name: string): string {
  return USUAL_NAMES.get(name) ?? name;
}

export function sizeAttribute(entry: Entry): number | undefined {
  const size = entry.number(At.byteSize);
  return size !== undefined && size >= 0 && size < 2 ** 32 ? size : undefined;
}

export function readScalar(entry: Entry): Type {
  const name = usualTypeName(entry.string(At.name) ?? '<unnamed type>');
  const size = sizeAttribute(entry) ?? 0;
  const code = entry.number(At.encoding) ?? 0;
  if (name === 'void') return VOID;
  if (code === Encoding.address) return { kind: 'pointer', sigil: '*', target: VOID };
  const encoding = ENCODINGS[code] ?? 'opaque';
  const signed = isSigned(code) || (size > 0 && (encoding === 'float' || encoding === 'opaque'));
  return { kind: 'scalar', name, size, encoding, signed };
}

export function readEnum(entry: Entry): EnumType {
  const listed = entry.children
    .filter(({ tag }) => tag === Tag.enumerator)
    .map((child) => ({
      name: child.string(At.name) ?? '',
      value: child.bigint(At.constValue) ?? 0n,
    }));
  const base = underlyingType(entry);
  const stated = sizeAttribute(entry) ?? sizeAttribute(base) ?? 4;
  const size = stated >= 1 && stated <= 16 ? stated : 4;
  const code = entry.number(At.encoding) ?? base.number(At.encoding);
  const signed = code === undefined ? listed.some(({ value }) => value < 0n) : isSigned(code);
  const name = qualifiedName(entry);
  return {
    kind: 'enum',
    ...(name !== undefined && { name }),
    size,
    signed,
    scoped: entry.flag(At.enumClass),
    enumerators: listed.map((enumerator) => ({
      name: enumerator.name,
      value: signed
        ? BigInt.asIntN(8 * size, enumerator.value)
        : BigInt.asUintN(8 * size, enumerator.value),
    })),
  };
}

function isSigned(code: number): boolean {
  return code === Encoding.signed || code === Encoding.signedChar;
}

function underlyingType(entry: Entry): Entry {
  for (let count = 0; count < MAX_TYPEDEFS; count++) {
    const next = entry.reference(At.type);
    if (!next) break;
    entry = next;
  }
  return entry;
}
