// What a name as typed may stand for, given the namespaces around it and C++'s `using`.
import { splitSignature } from '../../../symbols/demangle/signature';
import type { Import } from '../../../symbols/model';
import { currentUnit, type EvaluationContext } from '../values/context';
import type { Name } from './syntax';

/** Whole names, in the order that C++ would try them. */
export function qualifiedNames({ parts, rooted }: Name, context: EvaluationContext): string[] {
  const imports = currentUnit(context)?.imports ?? [];
  const [first = '', ...rest] = parts;
  const heads = rooted ? membersOf('', first, imports) : visibleAs(first, imports, context);
  const names = rest.reduce(
    (owners, part) => owners.flatMap((owner) => membersOf(`${owner}::`, part, imports)),
    heads,
  );
  return [...new Set(names)];
}

function visibleAs(name: string, imports: readonly Import[], context: EvaluationContext): string[] {
  const scopes = enclosingScopes(context);
  const [innermost = ''] = scopes;
  const local = (context.frame?.scopes ?? [])
    .flatMap((scope) => scope.imports ?? [])
    .map((each) => ({ ...each, into: innermost }));
  const directives = [...local, ...imports].filter(
    (each) => each.name === undefined && scopes.includes(each.into),
  );
  // A directive's names count as members of the nearest namespace that holds both it and them.
  const landing = ({ into, target }: Import): string | undefined =>
    scopes.find((scope) => into.startsWith(scope) && target.startsWith(scope));
  return [
    ...local.filter((each) => each.name === name).map(({ target }) => target),
    ...scopes.flatMap((scope) => [
      ...declaredIn(scope, name, imports),
      ...directives
        .filter((directive) => landing(directive) === scope)
        .flatMap(({ target }) => membersOf(`${target}::`, name, imports)),
    ]),
  ];
}

function declaredIn(scope: string, name: string, imports: readonly Import[]): string[] {
  const brought = imports.filter((each) => each.into === scope && each.name === name);
  return [scope + name, ...brought.map(({ target }) => target)];
}

function membersOf(owner: string, name: string, imports: readonly Import[]): string[] {
  const scopes = new Set([owner]);
  for (const scope of scopes) {
    for (const each of imports) {
      if (each.into === scope && each.name === undefined) scopes.add(`${each.target}::`);
    }
  }
  return [...scopes].flatMap((scope) => declaredIn(scope, name, imports));
}

/** The classes and namespaces around the current function, innermost first: `a::b::`, `a::`, ``. */
function enclosingScopes({ frame }: EvaluationContext): string[] {
  const name = frame?.scopes.at(-1)?.inlined?.name ?? frame?.function?.name ?? '';
  const { components } = splitSignature(name);
  return components.map((_, index) =>
    components.slice(0, -1 - index).reduce((scope, component) => `${scope}${component}::`, ''),
  );
}
