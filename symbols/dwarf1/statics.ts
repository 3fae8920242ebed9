import { append, once } from '../collections';
import { qualifiedName } from '../demangle';
import type { LinkAddress, Location, Type, Variable } from '../model';
import { Tag } from './constants';
import type { Entry } from './entry';
import type { PlacedData, Placement } from './layout';
import { NO_HOME, staticAddress, staticLocation } from './locations';
import type { TypeTable } from './types';

/** Vtables, type information and the compiler's own temporaries. */
const INTERNAL = /^(?:@\d|__vt__|__RTTI__)/;
const NUMBERED = /^(.+)\$(\d+)$/;
const OF_INLINE_FUNCTION = /^([^$]+)\$localstatic\d+\$(.+)$|^@LOCAL@(.+)@([A-Za-z_]\w*)(?:@\d+)?$/;

/** A variable with an address. Its type is decoded when asked for, since most never are. */
class StaticVariable implements Variable {
  readonly role: 'static' | 'global';
  readonly location: Location;
  readonly linkageName?: string;
  readonly #entry: Entry;
  readonly #types: TypeTable;
  #type: Type | undefined;

  constructor(
    readonly name: string,
    readonly address: LinkAddress | undefined,
    entry: Entry,
    types: TypeTable,
    isInFunction: boolean,
  ) {
    this.#entry = entry;
    this.#types = types;
    this.role = entry.tag === Tag.globalVariable && !isInFunction ? 'global' : 'static';
    this.location = address === undefined ? NO_HOME : staticLocation(address);
    const linkageName = linkageNameOf(entry);
    if (linkageName !== name) this.linkageName = linkageName;
  }

  get type(): Type {
    return (this.#type ??= this.#types.resolve(this.#entry.type));
  }
}

/** Sorts out a unit's variables, among which the compiler also lists its functions' statics. */
export class Statics {
  private readonly ofFile: Entry[] = [];
  private readonly ofFunctions = new Map<Entry, { name: string; entry: Entry }[]>();

  /** Placing them can take a search of other objects, so it waits until they are wanted. */
  private readonly placed = once(() => {
    const defined: StaticVariable[] = [];
    const used: StaticVariable[] = [];
    for (const entry of this.ofFile) {
      const place = this.place(entry);
      const name = qualifiedName(linkageNameOf(entry));
      const variable = new StaticVariable(name, place?.address, entry, this.types, false);
      if (place) (place.isDefinition ? defined : used).push(variable);
    }
    return { defined, used };
  });

  constructor(
    variables: readonly Entry[],
    functions: readonly Entry[],
    private readonly placement: Placement,
    private readonly types: TypeTable,
  ) {
    const findOwner = ownerFinder(variables, functions);
    for (const entry of variables) {
      const linkageName = linkageNameOf(entry);
      if (linkageName === '' || INTERNAL.test(linkageName)) continue;
      const local = findOwner(entry, linkageName);
      if (!local) this.ofFile.push(entry);
      else if (local.owner) append(this.ofFunctions, local.owner, { name: local.name, entry });
    }
  }

  /** Globals and file statics. */
  get defined(): readonly StaticVariable[] {
    return this.placed().defined;
  }

  /** Other units' globals. */
  get used(): readonly StaticVariable[] {
    return this.placed().used;
  }

  of(owner: Entry): StaticVariable[] {
    return (this.ofFunctions.get(owner) ?? []).map(
      ({ name, entry }) =>
        new StaticVariable(name, this.place(entry)?.address, entry, this.types, true),
    );
  }

  private place(entry: Entry): PlacedData | undefined {
    const address = this.types.file.attempt(() => staticAddress(entry));
    return address === undefined ? undefined : this.placement.data(address, linkageNameOf(entry));
  }
}

function linkageNameOf({ name = '', linkageName = name }: Entry): string {
  return linkageName;
}

type OwnerFinder = (variable: Entry, name: string) => { name: string; owner?: Entry } | undefined;

/** It gives no owner for a guard, or where the function was inlined everywhere. */
function ownerFinder(variables: readonly Entry[], functions: readonly Entry[]): OwnerFinder {
  const byName = new Map(functions.map((entry) => [entry.linkageName ?? entry.name, entry]));
  const firstUsers = new Map<number, Entry>();
  for (const entry of functions.toReversed()) {
    for (const offset of entry.uses ?? []) firstUsers.set(offset, entry);
  }
  const numbers = new Set(variables.map(({ name }) => Number(NUMBERED.exec(name ?? '')?.[2])));
  return ({ offset }, linkageName) => {
    const inline = OF_INLINE_FUNCTION.exec(linkageName);
    if (inline) {
      const name = inline[1] ?? inline[4] ?? '';
      return inline[1] === 'init' ? { name } : { name, owner: byName.get(inline[2] ?? inline[3]) };
    }
    const [, name, number] = NUMBERED.exec(linkageName) ?? [];
    if (name === undefined) return undefined;
    const isGuard = name === 'init' && numbers.has(Number(number) - 1);
    return isGuard ? { name } : { name, owner: firstUsers.get(offset) };
  };
}
