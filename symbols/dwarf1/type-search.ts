import { NameMatcher } from '../demangle';
import { bareName } from '../demangle/signature';
import type { DebugInfo, RecordType, Type, Unit } from '../model';
import type { TypeName } from './class-names';
import { Compilation } from './compilation';
import { LazyRecord } from './records';
import type { Completion } from './types';
import type { UnitSearch } from './unit-search';

/** How many units with a type of one name and size are decoded. A template's instances all agree. */
const SAMPLE_SIZE = 4;
const TEMPLATE_SAMPLE_SIZE = 64;

/** Finds types by name, decoding as few units as it can. */
export class TypeSearch {
  private readonly found = new Map<string, Type | undefined>();
  private readonly completed = new Map<string, Completion>();

  /** @param elsewhere The main program's debug info, for a module. */
  constructor(
    private readonly units: UnitSearch,
    private readonly elsewhere?: () => DebugInfo,
  ) {}

  /** The exact name wins. Since entries may lack their scope, so may the name that is asked for. */
  findType(name: string, near?: Unit): Type | undefined {
    const bare = bareName(name);
    if (near instanceof Compilation) {
      const own = near.definitions((each) => each === bare).find((type) => nameOf(type) === name);
      if (own) return own;
    }
    if (!this.found.has(name)) this.found.set(name, this.search(name, bare));
    return this.found.get(name);
  }

  /** The definition of a declared class, unless several different types could be meant. */
  complete(declared: LazyRecord): Completion {
    const name = declared.fullName;
    if (!name) return undefined;
    const key = `${name.isFull} ${name.text}`;
    if (!this.completed.has(key)) this.completed.set(key, this.searchDefinition(name));
    return this.completed.get(key);
  }

  private search(name: string, bare: string): Type | undefined {
    const matcher = new NameMatcher(name);
    let similar: Type | undefined;
    let probes = 0;
    for (const compilation of this.definingType(name, bare)) {
      for (const type of compilation.definitions((each) => each === bare)) {
        if (nameOf(type) === name) return type;
        const lacksScope =
          type instanceof LazyRecord && !type.fullName?.isFull && !name.includes('<');
        if (lacksScope || matcher.matchesQualified(nameOf(type))) similar ??= type;
      }
      if (similar && ++probes >= SAMPLE_SIZE) break;
    }
    return similar;
  }

  private searchDefinition({ text: name, isFull }: TypeName): Completion {
    const bare = bareName(name);
    const candidates: RecordType[] = [];
    let mayBeInstance = false;
    for (const compilation of this.definingType(name, bare)) {
      for (const type of compilation.definitions((each) => each === bare)) {
        const other = type instanceof LazyRecord ? type.fullName : undefined;
        if (!other || type.kind !== 'record') continue;
        if (other.isFull && other.text === name) return type;
        const isTemplate = name.includes('<') || other.text.includes('<');
        if (!(isFull && other.isFull) && !isTemplate) candidates.push(type);
        mayBeInstance ||= isTemplate && !isFull;
      }
      if (candidates.length >= SAMPLE_SIZE) break;
    }
    const [first] = candidates;
    const isClear = first && candidates.every((each) => shapeOf(each) === shapeOf(first));
    if (first) return isClear ? first : 'ambiguous';
    if (mayBeInstance) return 'ambiguous';
    const outside = this.elsewhere?.().findType(name);
    return outside?.kind === 'record' && outside.complete && outside.name === name
      ? outside
      : undefined;
  }

  private definingType(name: string, bare: string): Iterable<Compilation> {
    const sample = name.includes('<') ? TEMPLATE_SAMPLE_SIZE : SAMPLE_SIZE;
    return this.units.defining('type', bare, this.units.withMethodsOf(name), sample);
  }
}

function nameOf(type: Type): string {
  return ('name' in type && type.name) || '';
}

function shapeOf({ size, bases, members }: RecordType): string {
  return `${size} ${bases.length} ${members.map(({ name, offset }) => `${name}@${offset}`).join()}`;
}
