import type { DebugInfo, Scope, Type, Variable } from '../../../symbols/model';
import { partsOf, typeName } from '../../../symbols/model/type-tools';

/** All that a reader knows, as plain data that does not depend on the format or on units. */
export function describeModel(debug: DebugInfo) {
  const reached = new Set<Type>();
  const type = (each: Type) => (reached.add(each), typeName(each));
  const variable = ({ name, linkageName, role, type: own, location }: Variable) => ({
    name,
    linkageName,
    role,
    type: type(own),
    coarse: location.coarse,
    places: location.entries,
  });
  const scope = ({ ranges, variables, children }: Scope) => ({
    ranges,
    variables: variables.map(variable),
    children: children.map(scope),
  });
  const units = [...debug.units()];
  const functions = units
    .flatMap((unit) => unit.functions)
    .map(({ name, linkageName, entry, ranges, returns, body, declaration, unit }) => ({
      name,
      linkageName,
      entry,
      returns: type(returns),
      body: scope(body),
      declaration: [declaration?.file.path, declaration?.line],
      unit: [unit.file.path, unit.language, unit.tracksLocations],
      rows: debug.linesIn(ranges[0]).map((row) => ({ ...row, file: row.file.path })),
    }));
  const variables = units.flatMap((unit) => unit.variables).map(variable);
  for (const unit of units) unit.types.forEach(type);
  for (const each of reached) partsOf(each).forEach(type);
  return { functions, variables, types: [...new Set([...reached].flatMap(layoutOf))].sort() };
}

function layoutOf(type: Type): string[] {
  const text = (value: unknown) =>
    JSON.stringify(value, (key, each) =>
      key === 'type' ? typeName(each) : typeof each === 'bigint' ? `${each}` : each,
    );
  if (type.kind === 'scalar') return [text([type.name, type.size, type.encoding, type.signed])];
  if (type.kind === 'enum') {
    return [
      text([type.name, type.size, type.signed, type.enumerators.map((e) => [e.name, e.value])]),
    ];
  }
  if (type.kind !== 'record') return [];
  const { keyword, name, size, complete, bases, members, staticMembers } = type;
  return [text({ keyword, name, size, complete, bases, members, staticMembers })];
}
