import { bareName } from '../demangle/signature';
import type { Enumerator, EnumType, Unit } from '../model';
import { Compilation } from './compilation';
import type { UnitSearch } from './unit-search';

export interface FoundEnumerator {
  readonly type: EnumType;
  readonly enumerator: Enumerator;
}

/**
 * An enum's entry seldom tells its class, and many classes have a `MODE_WAIT` of their own. So the
 * nearest unit, or that of the class named, decides; failing that, all units must agree.
 */
export function findEnumerator(
  units: UnitSearch,
  name: string,
  near?: Unit,
): FoundEnumerator | undefined {
  const bare = bareName(name);
  const scope = name.slice(0, -bare.length).replace(/::$/, '');
  const liesInScope = ({ type }: FoundEnumerator): boolean =>
    `::${type.name}::`.includes(`::${scope}::`);
  const matchesIn = (compilations: Iterable<Compilation>): FoundEnumerator[] => {
    const all = [...compilations]
      .flatMap(({ enums }) => enums)
      .flatMap((type) =>
        type.enumerators
          .filter((each) => each.name === bare)
          .map((enumerator) => ({ type, enumerator })),
      );
    if (scope === '') return all;
    const certain = all.filter(liesInScope);
    return certain.length > 0 ? certain : all.filter(({ type }) => !type.name?.includes('::'));
  };
  const nearest = near instanceof Compilation ? [near] : [];
  let matches = matchesIn(scope === '' ? nearest : units.withMethodsOf(scope));
  if (matches.length === 0) matches = matchesIn(units.defining('enumerator', bare, [], 1));
  const [first] = matches;
  return matches.every(({ enumerator }) => enumerator.value === first?.enumerator.value)
    ? first
    : undefined;
}
