import { qualifiedName as demangledName } from '../../demangle';
import type { AddressRange, FunctionInfo, Scope } from '../../model';
import { VOID } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { Abbreviation } from '../entries/abbreviations';
import type { Entry } from '../entries/entry';
import { rangesOf } from '../entries/lists';
import { readCallSites } from './call-sites';
import type { Context } from './context';
import { sourceUnitOf } from './link-time';
import { readLocation } from './locations';
import { bareName, codeName, linkageName } from './names';
import { readPrototype } from './prototypes';
import { readBody } from './scopes';
import { declarationOf } from './variables';

export function isFunctionWithCode({ tag, attributes }: Abbreviation): boolean {
  return (
    tag === Tag.subprogram && (attributes.includes(At.lowPc) || attributes.includes(At.ranges))
  );
}

/** None for a function that is not in the program. */
export function functionRanges(entry: Entry, context: Context): AddressRange[] {
  const ranges = rangesOf(entry);
  if (entry.unit.dialect !== 'umbra') return ranges;
  const name = bareName(entry) ?? '';
  return ranges.filter((range) => !context.hostFunctions().isMisplaced(name, range));
}

/** Whether a function's class and namespace have to come from its symbol. */
export function lacksScopes({ unit }: Entry): boolean {
  return unit.dialect === 'umbra' || unit.dialect === 'codewarrior';
}

export function functionNames(
  entry: Entry,
  context: Context,
): Pick<FunctionInfo, 'name' | 'linkageName'> {
  if (lacksScopes(entry)) {
    const name = bareName(entry) ?? '';
    const [range] = rangesOf(entry);
    const mangled = range && context.hostFunctions().linkageName(name, range);
    return mangled && mangled !== name
      ? { name: demangledName(mangled), linkageName: mangled }
      : { name };
  }
  const mangled = linkageName(entry);
  const name = codeName(entry) ?? '<unnamed function>';
  return mangled === undefined ? { name } : { name, linkageName: mangled };
}

export function readFunction(entry: Entry, context: Context): FunctionInfo | undefined {
  const ranges = functionRanges(entry, context);
  if (!ranges[0]) return undefined;
  const raw = entry.unit;
  const empty: Scope = { ranges, variables: [], children: [] };
  const returns = raw.lazy(VOID, () => context.types.typeOf(entry));
  const body = raw.lazy(empty, () => readBody(entry, ranges, context));
  const callSites = raw.lazy([], () => readCallSites(entry));
  const declaration = raw.lazy(undefined, () => declarationOf(entry, context));
  const frameBase = raw.lazy(undefined, () =>
    entry.has(At.frameBase) ? readLocation(entry, At.frameBase, context.measure) : undefined,
  );
  return {
    ...functionNames(entry, context),
    entry: ranges[0].start,
    ranges,
    unit: context.unitOf(sourceUnitOf(entry)),
    ...(raw.dialect === 'standard' && {
      prototype: raw.lazy(undefined, () => readPrototype(entry, context.types.typeOf)),
    }),
    get returns() {
      return returns();
    },
    get frameBase() {
      return frameBase();
    },
    get body() {
      return body();
    },
    get callSites() {
      return callSites();
    },
    get declaration() {
      return declaration();
    },
  };
}
