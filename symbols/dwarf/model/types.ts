import { ANONYMOUS_NAMESPACE } from '../../demangle/signature';
import type { Enumerator, EnumType, Type } from '../../model';
import { MAX_TYPE_DEPTH, VOID } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { DwarfFile } from '../entries/dwarf-file';
import type { Entry } from '../entries/entry';
import type { RawUnit } from '../entries/raw-unit';
import { getOrAdd } from '../lookup';
import { readDerivedType } from './derived-types';
import { NameIndex } from './name-index';
import { bareName, isLocal, isNamed, isRecordTag, qualifiedName } from './names';
import { isDefinition, readRecord } from './records';
import { readEnum, readScalar, usualTypeName } from './scalars';

/** Qualifiers that change nothing about how a value is read. */
const TRANSPARENT_TAGS: readonly number[] = [Tag.restrictType, Tag.atomicType, Tag.packedType];

export function isNamedTypeTag(tag: number): boolean {
  return (
    tag === Tag.typedef || tag === Tag.enumerationType || tag === Tag.baseType || isRecordTag(tag)
  );
}

/** The types of a file. Each refers to others through getters, so cycles cost nothing. */
export class Types {
  private readonly byOffset = new Map<number, Type>();
  private readonly definitions = new Map<string, readonly Entry[]>();
  private readonly named: NameIndex;
  private readonly enumerators: NameIndex;

  constructor(file: DwarfFile) {
    this.named = new NameIndex(file, ({ tag }) => isNamedTypeTag(tag), typeNameOf);
    this.enumerators = new NameIndex(file, ({ tag }) => tag === Tag.enumerator);
  }

  /** The type of a variable, member or function result. */
  readonly typeOf = (entry: Entry): Type => {
    const target = entry.holderOf(At.type).reference(At.type);
    return target ? this.at(target) : VOID;
  };

  at(entry: Entry): Type {
    for (let count = 0; count < MAX_TYPE_DEPTH; count++) {
      const transparent = TRANSPARENT_TAGS.includes(entry.tag);
      const next = entry.reference(transparent ? At.type : At.signature);
      if (!next) return getOrAdd(this.byOffset, entry.offset, () => this.read(entry));
      entry = next;
    }
    return VOID;
  }

  find(name: string, near?: RawUnit): Type | undefined {
    const usual = usualTypeName(name);
    const matches = (entry: Entry): boolean =>
      entry.tag === Tag.baseType ? typeNameOf(entry) === usual : isNamed(entry, name);
    const tests = [
      (entry: Entry) =>
        isDefinition(entry) && matches(entry) && (entry.unit === near || !isLocal(entry)),
      (entry: Entry) => isDefinition(entry) && matches(entry),
      matches,
    ];
    for (const test of tests) {
      const entry = this.named.find(usual, test, near).next().value;
      if (entry) return entry.unit.guard(undefined, () => this.at(entry));
    }
    return undefined;
  }

  findEnumerator(
    name: string,
    near?: RawUnit,
  ): { type: EnumType; enumerator: Enumerator } | undefined {
    const entry = this.enumerators.find(name, (found) => isNamed(found, name), near).next().value;
    return entry?.unit.guard(undefined, () => {
      const type = entry.parent && this.at(entry.parent);
      if (type?.kind !== 'enum') return undefined;
      const own = entry.string(At.name);
      const enumerator = type.enumerators.find((candidate) => candidate.name === own);
      return enumerator && { type, enumerator };
    });
  }

  /** The entry that defines what one unit only declares; two where units disagree about it. */
  private define(name: string, isEnum: boolean, near: RawUnit): readonly Entry[] {
    // The converter leaves a declaration only where several classes go by its name.
    if (near.dialect === 'converted') return [];
    const defines = (entry: Entry): boolean =>
      (isEnum ? entry.tag === Tag.enumerationType : isRecordTag(entry.tag)) &&
      isDefinition(entry) &&
      qualifiedName(entry) === name &&
      !isLocal(entry);
    if (name.includes(ANONYMOUS_NAMESPACE)) {
      const own = this.named.find(name, defines, near).next().value;
      return own && near.withTypeUnits.has(own.unit) ? [own] : [];
    }
    return getOrAdd(this.definitions, name, () => {
      const first = this.named.find(name, defines).next().value;
      if (!first) return [];
      const isRival = (entry: Entry): boolean => differ(first, entry) && defines(entry);
      const rival = this.named.find(name, isRival).next().value;
      return rival ? [first, rival] : [first];
    });
  }

  private read(entry: Entry): Type {
    if (entry.tag === Tag.baseType) return readScalar(entry);
    if (isRecordTag(entry.tag)) {
      return readRecord(entry, this.typeOf, (name) => this.define(name, false, entry.unit));
    }
    if (entry.tag !== Tag.enumerationType) return readDerivedType(entry, this);
    const name = isDefinition(entry) ? undefined : qualifiedName(entry);
    const [found, rival] = name === undefined ? [] : this.define(name, true, entry.unit);
    return readEnum(found && !rival ? found : entry);
  }
}

/** Hundreds of units can repeat a header's type, so its members are compared last. */
function differ(a: Entry, b: Entry): boolean {
  if (!isDefinition(b) || bareName(a) !== bareName(b)) return false;
  if (a.number(At.byteSize) !== b.number(At.byteSize)) return true;
  const members = ({ children }: Entry): string =>
    children
      .flatMap((child) => (child.tag === Tag.member && isDefinition(child) ? bareName(child) : []))
      .join();
  return a.number(At.declLine) !== b.number(At.declLine) && members(a) !== members(b);
}

function typeNameOf(entry: Entry): string | undefined {
  const name = bareName(entry);
  return name !== undefined && entry.tag === Tag.baseType ? usualTypeName(name) : name;
}
