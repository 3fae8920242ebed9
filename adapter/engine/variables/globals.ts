import { memoize } from '../../../symbols/collections';
import { qualifiedName } from '../../../symbols/demangle';
import { ANONYMOUS_NAMESPACE } from '../../../symbols/demangle/signature';
import type { LinkerSymbol, Program, Scope, Variable } from '../../../symbols/model';

/** Constants, vtables, type information, guards and tables that compilers make for themselves. */
const COMPILER_MADE =
  /^(?:@\d|@(?:GUARD|STRING|string|et)|\.|_Z[TG]|__(?:vt|RTTI)__|CSWTCH\.|__func__)/;
/** A program with no more symbols than this is decoded whole, which finds its function statics. */
const SMALL_PROGRAM = 4000;

/** A global or static, from the symbol table alone. */
export interface Global {
  readonly name: string;
  readonly symbol: LinkerSymbol;
  /** Among several of one name, by address and from 1. */
  readonly rank?: number;
}

/** By name. Reads no debug info. */
export const globalsOf = memoize((program: Program): readonly Global[] => {
  const named = program.symbols.all
    .filter(({ kind, name }) => kind === 'object' && !COMPILER_MADE.test(name))
    // What a linker script defines, such as `_SDA_BASE_`, is a bare address.
    .filter(({ name, size }) => size > 0 || !name.startsWith('_'))
    .map((symbol) => ({ name: visibleName(qualifiedName(symbol.name)), symbol }))
    .map((global) => ({ global, key: `${global.name.toLowerCase()} ${global.name}` }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ global }) => global);
  let rank = 0;
  return named.map((global, index) => {
    rank = global.name === named[index - 1]?.name ? rank + 1 : 1;
    return rank > 1 || global.name === named[index + 1]?.name ? { ...global, rank } : global;
  });
});

/** A qualified name as the source can write it. */
export function visibleName(name: string): string {
  return name.replaceAll(`${ANONYMOUS_NAMESPACE}::`, '');
}

/** The debug info's account of a data symbol. */
export function variableOf(symbol: LinkerSymbol, program: Program): Variable | undefined {
  // A function's static is `count.0` to GCC and `count$12` to CodeWarrior.
  const name = qualifiedName(symbol.name).replace(/[.$]\d+$/, '');
  const candidates = [
    ...program.debug.findVariables(name, symbol.address),
    ...functionStatics(name, program),
  ];
  const found = candidates.find((variable) => staticAddress(variable) === symbol.address);
  if (found || program.symbols.all.length > SMALL_PROGRAM) return found;
  return allVariables(program).get(symbol.address);
}

/** For `function::name`. */
export function functionStatics(qualified: string, program: Program): Variable[] {
  const split = qualified.lastIndexOf('::');
  if (split <= 0) return [];
  return program.debug
    .findFunctions(qualified.slice(0, split))
    .flatMap(({ body }) => staticsIn(body))
    .filter(({ name }) => name === qualified.slice(split + 2));
}

export function staticAddress({ location }: Variable): number | undefined {
  const place = location.entries[0]?.place;
  return place?.kind === 'static' ? place.address : undefined;
}

const allVariables = memoize((program: Program): Map<number, Variable> => {
  const variables = new Map<number, Variable>();
  for (const unit of program.debug.units()) {
    for (const variable of [
      ...unit.functions.flatMap(({ body }) => staticsIn(body)),
      ...unit.variables,
    ]) {
      variables.set(staticAddress(variable) ?? -1, variable);
    }
  }
  return variables;
});

function staticsIn(body: Scope): Variable[] {
  const scopes = [body];
  for (const scope of scopes) scopes.push(...scope.children);
  return scopes.flatMap(({ variables }) => variables.filter(({ role }) => role === 'static'));
}
