import { ANONYMOUS_NAMESPACE, splitSignature } from '../demangle/signature';
import { At, Form, Tag } from '../dwarf/constants';
import { flag, text, type Attributes, type EntryWriter } from './entry-writer';

const MAX_SCOPES = 64;

/** Puts things inside their classes and namespaces, which is how gdb learns qualified names. */
export class ScopeWriter {
  /** @param classTags The tag of each class, by qualified name. Any other scope is a namespace. */
  constructor(
    private readonly entries: EntryWriter,
    private readonly classTags: ReadonlyMap<string, number>,
  ) {}

  /** Runs `write` inside the scopes of a name, with the name's last component. */
  within(name: string, write: (bareName: string) => void): void {
    const components = componentsOf(name);
    const open = (depth: number): void => {
      const component = components[depth] ?? name;
      if (depth === components.length - 1) return write(component);
      const tag = this.classTags.get(components.slice(0, depth + 1).join('::'));
      const own = text(At.name, component === ANONYMOUS_NAMESPACE ? undefined : component);
      this.entries.entry(tag ?? Tag.namespace, [own, flag(At.declaration, tag !== undefined)], () =>
        open(depth + 1),
      );
    };
    open(0);
  }

  /**
   * What names the definition of a function or variable: its name, or a reference to the
   * declaration that this writes in its scope.
   */
  declare(tag: number, name: string, attributes: Attributes): Attributes {
    if (componentsOf(name).length === 1) return [text(At.name, name), ...attributes];
    let offset = 0;
    this.within(name, (bareName) => {
      offset = this.entries.entry(tag, [
        text(At.name, bareName),
        ...attributes,
        flag(At.declaration),
      ]);
    });
    return [[At.specification, Form.ref4, (out) => out.u32(offset)]];
  }
}

function componentsOf(name: string): readonly string[] {
  if (!name.includes('::')) return [name];
  const { components } = splitSignature(name);
  const isFaithful =
    components.length <= MAX_SCOPES && !components.includes('') && components.join('::') === name;
  return isFaithful ? components : [name];
}
