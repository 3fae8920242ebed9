import { demangleClassName, parseCodeWarriorName } from '../demangle/codewarrior';
import { bareName } from '../demangle/signature';
import { isFunctionTag, isNamedEntryTag, isNamedTypeTag, isVariableTag, Tag } from './constants';
import type { DebugFile, UnitGroup } from './debug-file';
import type { Entry } from './entry';

export interface TypeName {
  readonly text: string;
  /** False where a namespace, an outer class or template arguments may be missing. */
  readonly isFull: boolean;
}

/**
 * An entry holds only the bare name of a type, so two different types can both be `JSUList`.
 * The rest comes from the entry's own symbol, or from the mangled names that mention the type.
 */
export class ClassNames {
  /** By entry offset, for each group. */
  private readonly mentioned = new Map<UnitGroup, Map<number, string> | undefined>();

  constructor(private readonly file: DebugFile) {}

  /** Undefined for a nameless type, for which the compiler invents `@class$25main_cpp`. */
  of({ name, offset }: Entry): TypeName | undefined {
    if (!name || name.startsWith('@')) return undefined;
    const full = this.file.attempt(() => this.fromFragment(offset, name) ?? this.fromUses(offset));
    // Stray references aside, a recovered name ends in the bare one.
    const isFull = full !== undefined && (full === name || bareName(full) === name);
    return { text: isFull ? full : name, isFull };
  }

  /** `.dwarf.0013.JGeometry::TVec3<f>::TVec3` */
  private fromFragment(offset: number, name: string): string | undefined {
    const symbol = this.file.fragmentName(offset)?.slice('.dwarf.0013.'.length);
    if (symbol === name || symbol === `${name}::${name}`) return name;
    // A symbol that only has a number starts with a dot.
    if (!symbol || symbol.startsWith('.')) return undefined;
    const components = symbol.split('::').map(demangleClassName);
    if (bareName(components.at(-2) ?? '') === name) components.pop();
    return components.join('::');
  }

  private fromUses(offset: number): string | undefined {
    const group = this.file.groupAt(offset);
    if (!this.mentioned.has(group)) {
      this.mentioned.set(group, undefined);
      this.mentioned.set(group, this.readMentions(group));
    }
    return this.mentioned.get(group)?.get(offset);
  }

  private readMentions({ headers }: UnitGroup): Map<number, string> {
    const entries = headers.flatMap(({ children, end }) =>
      this.file.entriesIn(children, end, isNamedEntryTag),
    );
    const names = namesOfVariableOwners(entries);
    for (const entry of entries.filter(({ tag }) => isFunctionTag(tag))) {
      const parsed = parseCodeWarriorName(entry.linkageName ?? '');
      if (!parsed) continue;
      if (entry.owner !== undefined) names.set(entry.owner, parsed.scope.join('::'));
      for (const [{ type }, spelling] of spellParameters(
        this.file.children(entry),
        parsed.parameters,
      )) {
        if (type && !type.isFundamental) names.set(type.target, spelling.replace(DECORATION, ''));
      }
    }
    return names;
  }
}

const DECORATION = /^(?:const |volatile )+|[*&](?:[*&]| const| volatile){0,64}$/g;

/** Pairs parameter entries with the types in the function's mangled name, if none is left out. */
export function spellParameters(
  children: readonly Entry[],
  spellings: readonly string[] = [],
): [Entry, string][] {
  const entries = children.filter(({ tag, name }) => tag === Tag.parameter && name !== 'this');
  const types = spellings.filter((spelling) => spelling !== '...');
  if (entries.length !== types.length) return [];
  return entries.map((entry, index) => [entry, types[index] ?? '']);
}

/** Vtables and static members name a class but do not refer to it, so both must be the only one. */
function namesOfVariableOwners(entries: readonly Entry[]): Map<number, string> {
  const owners = new Map<string, string | undefined>();
  const types = new Map<string, number | undefined>();
  const note = <T>(map: Map<string, T | undefined>, key: string, value: T): void =>
    void map.set(key, map.has(key) && map.get(key) !== value ? undefined : value);
  for (const { tag, name = '', linkageName = name, offset } of entries) {
    if (isNamedTypeTag(tag)) note(types, name, offset);
    if (!isVariableTag(tag) || linkageName.includes('$')) continue;
    const owner = parseCodeWarriorName(linkageName)?.scope.join('::');
    if (owner) note(owners, bareName(owner), owner);
  }
  const names = new Map<number, string>();
  for (const [bare, owner] of owners) {
    const offset = types.get(bare);
    if (owner !== undefined && offset !== undefined) names.set(offset, owner);
  }
  return names;
}
