import type { BaseClass, Member, RecordType, StaticMember, Type } from '../../model';
import { sizeOf } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { type Operation, readOperations } from '../expressions/operations';
import { constantOf } from './locations';
import { qualifiedName } from './names';
import { readPrototype } from './prototypes';
import { sizeAttribute } from './scalars';

type Layout = Pick<RecordType, 'bases' | 'members' | 'staticMembers'>;
/** Gives the type that an entry's `DW_AT_type` names. */
type TypeOf = (entry: Entry) => Type;

const EMPTY: Layout = { bases: [], members: [], staticMembers: [] };

export function isDefinition(entry: Entry): boolean {
  return !entry.flag(At.declaration) && !entry.has(At.signature);
}

/** @param define Finds what a declared record could be. Not called until a layout is needed. */
export function readRecord(
  entry: Entry,
  typeOf: TypeOf,
  define: (name: string) => readonly Entry[],
): RecordType {
  const name = qualifiedName(entry);
  const candidates = entry.unit.lazy([], () => {
    if (isDefinition(entry)) return [entry];
    return name === undefined ? [] : define(name);
  });
  const definition = (): Entry | undefined =>
    candidates().length === 1 ? candidates()[0] : undefined;
  const size = entry.unit.lazy(0, () => sizeAttribute(definition() ?? entry) ?? 0);
  const layout = entry.unit.lazy(EMPTY, () => readLayout(children(), typeOf));
  const children = (): Entry[] => definition()?.children ?? [];
  return {
    templateArguments: entry.unit.lazy([], () => readTemplateArguments(children(), typeOf)),
    methods: entry.unit.lazy([], () =>
      children()
        .filter(({ tag }) => tag === Tag.subprogram)
        .map((method) => readPrototype(method, typeOf)),
    ),
    kind: 'record',
    keyword:
      entry.tag === Tag.unionType ? 'union' : entry.tag === Tag.classType ? 'class' : 'struct',
    ...(name !== undefined && { name }),
    get size() {
      return size();
    },
    get complete() {
      return definition() !== undefined;
    },
    get ambiguous() {
      return candidates().length > 1;
    },
    get bases() {
      return layout().bases;
    },
    get members() {
      return layout().members;
    },
    get staticMembers() {
      return layout().staticMembers;
    },
  };
}

function readTemplateArguments(children: readonly Entry[], typeOf: TypeOf): (Type | bigint)[] {
  return children
    .flatMap((child) => (child.tag === Tag.gnuTemplateParameterPack ? child.children : child))
    .flatMap((child): (Type | bigint)[] => {
      if (child.tag === Tag.templateValueParameter) return [child.bigint(At.constValue) ?? 0n];
      return child.tag === Tag.templateTypeParameter ? [typeOf(child)] : [];
    });
}

function readLayout(children: readonly Entry[], typeOf: TypeOf): Layout {
  const bases: BaseClass[] = [];
  const members: Member[] = [];
  const staticMembers: StaticMember[] = [];
  for (const child of children) {
    const { tag } = child;
    if (tag === Tag.inheritance) {
      bases.push(readBase(child, typeOf(child)));
    } else if (tag === Tag.variable || (tag === Tag.member && child.flag(At.declaration))) {
      const type = typeOf(child);
      const constant = constantOf(child, () => sizeOf(type));
      staticMembers.push({
        name: child.string(At.name) ?? '',
        type,
        ...(constant && { constant }),
      });
    } else if (tag === Tag.member) {
      members.push(readMember(child, typeOf(child)));
    }
  }
  return { bases, members, staticMembers };
}

function readBase(entry: Entry, type: Type): BaseClass {
  const virtual = (entry.number(At.virtuality) ?? 0) !== 0;
  // GCC finds a virtual base with: dup, deref, a constant, minus, deref, plus.
  const [, , distance, sign] = placementOf(entry);
  if (virtual && distance?.op === 'constant' && sign?.op === 'binary') {
    const slot = Number(sign.operator === 'minus' ? -distance.value : distance.value);
    return { type, offset: 0, virtual, vtableSlot: slot };
  }
  return { type, offset: offsetOf(entry), virtual };
}

function readMember(entry: Entry, type: Type): Member {
  const name = entry.string(At.name);
  const member = { ...(name !== undefined && { name }), type, offset: offsetOf(entry) };
  const bitSize = entry.number(At.bitSize);
  if (bitSize === undefined) return member;
  if (bitSize < 0 || bitSize > 2 ** 16)
    throw entry.unit.cursor.damaged('a bit field is absurdly wide');
  // DWARF 2 counts from the top of a storage unit, DWARF 4 from the start of the record.
  const inUnit = entry.number(At.bitOffset);
  if (inUnit !== undefined && inUnit >= 0) return { ...member, bitOffset: inUnit, bitSize };
  const first = 8 * member.offset + (inUnit ?? entry.number(At.dataBitOffset) ?? 0);
  const unitBits = 8 * Math.max(1, sizeOf(type));
  // In a packed record a field can straddle two units.
  const bitOffset = (first % unitBits) + bitSize <= unitBits ? first % unitBits : first % 8;
  return { ...member, offset: (first - bitOffset) / 8, bitOffset, bitSize };
}

function placementOf(entry: Entry): Operation[] {
  const code = entry.block(At.dataMemberLocation);
  return code ? readOperations(code, entry.unit) : [];
}

/** A constant, or in DWARF 2 an expression that adds one. */
function offsetOf(entry: Entry): number {
  const [first] = placementOf(entry);
  const added = first?.op === 'plusConstant' || first?.op === 'constant' ? Number(first.value) : 0;
  return entry.number(At.dataMemberLocation) ?? added;
}
