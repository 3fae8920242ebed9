import { demangle, qualifiedName, withoutTags } from './names';
import {
  ANONYMOUS_NAMESPACE,
  type Signature,
  splitSignature,
  withoutTemplateArguments,
} from './signature';
import { sameSpelling } from './spelling';

/**
 * Finds what a user means by `update`, `Player::update`, `::update`, `Player::update(int)`,
 * `List<int>::add`, `List::add` or a mangled name. What is left out matches anything.
 */
export class NameMatcher {
  /** Text that every matching linker name contains. May be empty. */
  private readonly needle: string;
  private readonly wanted: Signature;
  private readonly scopes: readonly string[];
  private readonly rooted: boolean;
  private readonly isSpecial: boolean;
  private readonly typed: string;

  constructor(typed: string) {
    this.typed = typed.trim();
    this.rooted = this.typed.startsWith('::');
    this.wanted = splitSignature(withoutTags(this.typed).slice(this.rooted ? 2 : 0));
    const [last = '', ...scopes] = this.wanted.components.map(withoutTemplateArguments).reverse();
    // GCC abbreviates the standard library's names.
    this.scopes = scopes.includes('std') ? [] : scopes.filter((scope) => /^\w+$/.test(scope));
    const isOperator = /^operator\b/.test(last);
    this.isSpecial = isOperator || last === '__vtable';
    this.needle = this.isSpecial ? (this.scopes[0] ?? '') : last.replace('~', '');
  }

  /** False where a string table or a map cannot hold a name that matches. */
  mayBeIn(text: string): boolean {
    return text.includes(this.needle) && this.scopes.every((scope) => text.includes(scope));
  }

  /** Takes a mangled, plain or demangled name. Few names get as far as being demangled. */
  matches(linkerName: string): boolean {
    if (linkerName === this.typed) return true;
    if (!this.mayMatch(linkerName)) return false;
    const text = demangle(linkerName);
    if (text === this.typed) return true;
    if (/^[a-zA-Z -]+ (?:to|for) |^\{/.test(text)) return false;
    if (!this.matchesQualified(qualifiedName(linkerName))) return false;
    if (this.wanted.parameters === undefined) return true;
    const { parameters, isConst } = splitSignature(text);
    // A C function's name does not tell its parameters.
    if (parameters === undefined) return true;
    return sameSpelling(parameters, this.wanted.parameters) && (isConst || !this.wanted.isConst);
  }

  /** For a qualified name without parameters, as debug info has it. */
  matchesQualified(name: string): boolean {
    if (!name.includes(this.needle)) return false;
    const named = (component: string): boolean => component !== ANONYMOUS_NAMESPACE;
    const found = splitSignature(name).components.filter(named);
    const wanted = this.wanted.components.filter(named);
    const skipped = found.length - wanted.length;
    if (skipped < 0 || (this.rooted && skipped > 0)) return false;
    return wanted.every((component, index) => {
      const candidate = found[skipped + index] ?? '';
      return (
        sameSpelling(component, candidate) ||
        sameSpelling(component, withoutTemplateArguments(candidate))
      );
    });
  }

  private mayMatch(name: string): boolean {
    const { needle } = this;
    if (!this.mayBeIn(name)) return false;
    if (this.isSpecial) return /^_[_Z]|operator|::__vt/.test(name);
    if (name.startsWith('_Z')) return name.includes(`${needle.length}${needle}`);
    return (
      (name.startsWith(needle) && /^(?:$|__|[<($])/.test(name.slice(needle.length))) ||
      /^__[cd]t|^@|::| /.test(name)
    );
  }
}
