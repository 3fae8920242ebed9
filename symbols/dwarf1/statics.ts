import { qualifiedName } from '../demangle';
import type { LinkAddress, Location, Type, Variable } from '../model';
import { Tag } from './constants';
import type { Entry } from './entry';
import { NO_HOME, staticAddress, staticLocation } from './locations';
import type { Placement } from './placement';
import type { TypeTable } from './types';

/** Vtables, type information and the compiler's own temporaries. */
const INTERNAL = /^(?:@\d|__vt__|__RTTI__)/;
const NUMBERED = /^(.+)\$(\d+)$/;
const OF_INLINE_FUNCTION = /^([^$]+)\$localstatic\d+\$(.+)$|^@LOCAL@(.+)@([A-Za-z_]\w*)(?:@\d+)?$/;

/** A variable with an address. Its type is decoded when asked for, since most never are. */
export class StaticVariable implements Variable {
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
    const linkageName = entry.linkageName ?? entry.name;
    if (linkageName !== name) this.linkageName = linkageName;
  }

  get type(): Type {
    return (this.#type ??= this.#types.resolve(this.#entry.type));
  }
}

export interface Statics {
  /** Globals and file statics. */
  readonly defined: readonly StaticVariable[];
  /** Other units' globals. */
  readonly used: readonly StaticVariable[];
  readonly ofFunctions: ReadonlyMap<Entry, readonly StaticVariable[]>;
}

/** Sorts out a unit's variables, among which the compiler also lists its functions' statics. */
export function readStatics(
  variables: readonly Entry[],
  functions: readonly Entry[],
  placement: Placement,
  types: TypeTable,
): Statics {
  const defined: StaticVariable[] = [];
  const used: StaticVariable[] = [];
  const ofFunctions = new Map<Entry, StaticVariable[]>();
  const findOwner = ownerFinder(variables, functions);
  for (const entry of variables) {
    const { name = '', linkageName = name } = entry;
    const address = staticAddress(entry);
    if (address === undefined || name === '' || INTERNAL.test(linkageName)) continue;
    const placed = placement.data(address, linkageName);
    const local = findOwner(entry, linkageName);
    if (local?.owner) {
      const siblings = ofFunctions.get(local.owner) ?? [];
      siblings.push(new StaticVariable(local.name, placed?.address, entry, types, true));
      ofFunctions.set(local.owner, siblings);
    } else if (placed && !local) {
      const variable = new StaticVariable(
        qualifiedName(linkageName),
        placed.address,
        entry,
        types,
        false,
      );
      (placed.isDefinition ? defined : used).push(variable);
    }
  }
  return { defined, used, ofFunctions };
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
