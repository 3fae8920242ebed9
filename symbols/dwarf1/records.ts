import type { BaseClass, Member, RecordType, StaticMember } from '../model';
import type { TypeName } from './class-names';
import { Tag } from './constants';
import type { Entry } from './entry';
import { memberOffset } from './locations';
import type { TypeTable } from './types';

type Contents = Omit<RecordType, 'kind' | 'keyword' | 'name'>;

const UNDEFINED: Contents = { size: 0, complete: false, bases: [], members: [], staticMembers: [] };
const AMBIGUOUS: Contents = { ...UNDEFINED, ambiguous: true };

/** A struct, class or union. A mere declaration takes its contents from a definition elsewhere. */
export class LazyRecord implements RecordType {
  readonly kind = 'record';
  readonly keyword: RecordType['keyword'];
  #contents: Contents | undefined;
  readonly #types: TypeTable;

  constructor(
    readonly entry: Entry,
    types: TypeTable,
  ) {
    this.#types = types;
    this.keyword = entry.tag === Tag.union ? 'union' : entry.tag === Tag.class ? 'class' : 'struct';
  }

  get fullName(): TypeName | undefined {
    return this.#types.nameOf(this.entry);
  }

  get name(): string | undefined {
    return this.fullName?.text;
  }

  get size(): number {
    return this.entry.byteSize || this.contents.size;
  }

  get complete(): boolean {
    return this.contents.complete;
  }

  get ambiguous(): boolean {
    return this.contents.ambiguous ?? false;
  }

  get bases(): readonly BaseClass[] {
    return this.contents.bases;
  }

  get members(): readonly Member[] {
    return this.contents.members;
  }

  get staticMembers(): readonly StaticMember[] {
    return this.contents.staticMembers;
  }

  private get contents(): Contents {
    if (!this.#contents) {
      this.#contents = UNDEFINED;
      const found = this.entry.byteSize
        ? this.#types.file.attempt(() => readContents(this.entry, this.#types))
        : this.#types.complete(this);
      this.#contents = found === 'ambiguous' ? AMBIGUOUS : (found ?? UNDEFINED);
    }
    return this.#contents;
  }
}

function readContents(record: Entry, types: TypeTable): Contents {
  const bases: BaseClass[] = [];
  const members: Member[] = [];
  const staticMembers: StaticMember[] = [];
  for (const child of types.file.children(record)) {
    const { tag, name, constant } = child;
    if (tag === Tag.inheritance) {
      const type = types.resolve(child.type);
      bases.push({ type, offset: memberOffset(child), virtual: child.isVirtual });
    } else if (tag === Tag.member) {
      members.push(readMember(child, types));
    } else if (name && (tag === Tag.typedef || tag === Tag.globalVariable)) {
      // The compiler writes a static member as a typedef, and real typedefs not at all.
      staticMembers.push({ name, type: types.resolve(child.type), ...(constant && { constant }) });
    }
  }
  return { size: record.byteSize ?? 0, complete: true, bases, members, staticMembers };
}

function readMember(entry: Entry, types: TypeTable): Member {
  const { name, bitOffset = 0, bitSize } = entry;
  const [type, offset] = [types.resolve(entry.type), memberOffset(entry)];
  const member = name ? { name, type, offset } : { type, offset };
  return bitSize === undefined ? member : { ...member, bitOffset, bitSize };
}
