import { parseCodeWarriorName } from './codewarrior';
import { demangleItanium } from './itanium';
import { splitSignature } from './signature';

/** The C++ form of a CodeWarrior or GCC name; any other name comes back as it is. */
export function demangle(name: string): string {
  return (name.startsWith('_Z') ? demangleItanium(name) : parseCodeWarriorName(name)?.text) ?? name;
}

/** `ns::Class::method`, without return type or parameters. Also takes names already demangled. */
export function qualifiedName(name: string): string {
  const parsed = name.startsWith('_Z') ? undefined : parseCodeWarriorName(name);
  if (parsed) return parsed.qualified;
  const text = withoutTags(demangle(name));
  return text.includes('(') ? splitSignature(text).components.join('::') || text : text;
}

/** The qualified name of the class whose vtable a symbol is. */
export function vtableClass(symbolName: string): string | undefined {
  if (symbolName.startsWith('__vt__')) return parseCodeWarriorName(symbolName)?.scope.join('::');
  const text = symbolName.startsWith('_ZTV') ? withoutTags(demangle(symbolName)) : symbolName;
  const found = /^(?:vtable for (.+)|(.+)::__(?:vtable|vt))$/.exec(text);
  return found?.[1] ?? found?.[2];
}

/** Drops what GCC adds to a name, and the source does not have: `[abi:cxx11]`, ` [clone .isra.0]`. */
export function withoutTags(text: string): string {
  return text.replace(/\[abi:\w+\]| \[clone [\w.]+\]/g, '');
}
