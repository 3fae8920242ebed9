import { qualifiedName as demangledName } from '../../demangle';
import { ANONYMOUS_NAMESPACE, withoutTemplateArguments } from '../../demangle/signature';
import { sameSpelling } from '../../demangle/spelling';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';

const MAX_SCOPES = 256;
const RECORD_TAGS: readonly number[] = [Tag.structureType, Tag.classType, Tag.unionType];

export function isRecordTag(tag: number): boolean {
  return RECORD_TAGS.includes(tag);
}

/** An entry's name without its scopes, from wherever along its origins it is given. */
export function bareName(entry: Entry): string | undefined {
  const holder = entry.holderOf(At.name);
  const name = holder.string(At.name);
  // CodeWarrior names a function `HW_init(int)`.
  const hasParameters = holder.tag === Tag.subprogram && holder.unit.dialect === 'codewarrior';
  return hasParameters ? name?.replace(/(?<!operator ?)\(.*/s, '') : name;
}

export function linkageName(entry: Entry): string | undefined {
  const read = (attribute: number): string | undefined =>
    entry.holderOf(attribute).string(attribute);
  if (entry.unit.dialect === 'converted') return read(At.description);
  return read(At.linkageName) ?? read(At.mipsLinkageName);
}

export function qualifiedName(entry: Entry): string | undefined {
  const name = bareName(entry);
  return name === undefined ? undefined : qualify(entry, name, true);
}

/** For a function or an inlined call. With `-g1`, only its mangled name tells its class. */
export function codeName(entry: Entry): string | undefined {
  const name = qualifiedName(entry);
  if (name?.includes('::')) return name;
  const mangled = linkageName(entry);
  if (mangled === undefined || (name !== undefined && !mangled.startsWith('_ZN'))) return name;
  const demangled = demangledName(mangled);
  return demangled === mangled ? (name ?? mangled) : demangled;
}

/** Whether a qualified name, as a user would type it, means this entry. */
export function isNamed(entry: Entry, wanted: string): boolean {
  const name = bareName(entry);
  if (name === undefined) return false;
  const text = wanted.replace(/^::/, '');
  const spellings = [true, false].map((whole) => qualify(entry, name, whole));
  const owner = entry.tag === Tag.enumerator ? entry.parent : undefined;
  // A plain enum's name may be given too.
  if (owner) spellings.push(`${qualifiedName(owner)}::${name}`);
  return spellings.some((spelling) => sameSpelling(spelling, text));
}

/** What a name is filed under: its last component, without template arguments or spaces. */
export function indexKey(name: string): string {
  if (!/[<: ]/.test(name)) return name;
  let [start, depth] = [0, 0];
  for (let at = 0; at < name.length; at++) {
    if (at === start && /^operator\b/.test(name.slice(at))) break;
    if ('<('.includes(name.charAt(at))) depth++;
    else if ('>)'.includes(name.charAt(at))) depth--;
    else if (depth === 0 && name.startsWith('::', at)) start = ++at + 1;
  }
  return withoutTemplateArguments(name.slice(start)).replaceAll(' ', '');
}

/** Whether an entry lies inside a function, where other code cannot name it. */
export function isLocal(entry: Entry): boolean {
  return entry.enclosingFunction !== undefined;
}

/** @param whole Includes the anonymous and inline namespaces, which source code leaves out. */
function qualify(entry: Entry, name: string, whole: boolean): string {
  let scope = entry.declaration.parent;
  for (let count = 0; scope && count < MAX_SCOPES; count++) {
    // A type unit refers to the class around its type by signature.
    const named = scope.reference(At.signature) ?? scope;
    const scopeName = bareName(named);
    if (scope.tag === Tag.namespace) {
      const implied = scopeName === undefined || scope.flag(At.exportSymbols);
      if (whole || !implied) name = `${scopeName ?? ANONYMOUS_NAMESPACE}::${name}`;
    } else if (isRecordTag(scope.tag) || scope.flag(At.enumClass)) {
      if (scopeName !== undefined) name = `${scopeName}::${name}`;
    } else if (scope.tag !== Tag.enumerationType) {
      break;
    }
    scope = named.declaration.parent;
  }
  return name;
}
