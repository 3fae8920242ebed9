import type { DebugInfo, Location, LocationHost, Scope, Type, Variable } from '../../symbols/model';
import { partsOf, sizeOf, typeName } from '../../symbols/model/type-tools';

const bytes = (length: number) => Promise.resolve(new Uint8Array(length).fill(3));

/** A frame in which everything is known. */
const HOST: LocationHost = {
  register: (register) => bytes(register >= 32 && register < 64 ? 8 : 4),
  registerOnEntry: (register) => HOST.register(register),
  mayStartPair: () => false,
  memory: (_address, length) => bytes(length),
  frameBase: () => Promise.resolve(0x80400000),
  callFrameAddress: () => Promise.resolve(0x80400000),
  toRuntime: (address) => address,
};

/** Asks a reader every kind of question and touches all of each answer, so that nothing stays lazy. */
export async function explore(debug: DebugInfo): Promise<void> {
  const types = new Set<Type>();
  const locations: (Location | undefined)[] = [];
  const variable = ({ type, location }: Variable) => {
    types.add(type);
    locations.push(location);
  };
  const scope = ({ variables, children, inlined }: Scope) => {
    variables.forEach(variable);
    children.forEach(scope);
    if (!inlined) return;
    types.add(inlined.returns);
    debug.findInliners(inlined.name);
  };
  for (const unit of debug.units()) {
    void [unit.language, unit.tracksLocations, unit.returnsStructsInRegisters?.()];
    unit.macro?.('__STDC__', unit.functions[0]?.declaration);
    for (const file of debug.filesNamed(unit.file.path.split(/[\\/]/).at(-1) ?? ''))
      debug.linesOf(file);
    for (const global of unit.variables)
      [global, ...debug.findVariables(global.name)].forEach(variable);
    for (const type of unit.types)
      types.add(debug.findType(typeName(type), unit) ?? type).add(type);
    for (const found of unit.functions) {
      void [found.declaration, debug.functionAt(found.entry), debug.findFunctions(found.name)];
      for (const range of found.ranges) debug.linesIn(range);
      types.add(found.returns).add(found.prototype?.()?.type ?? found.returns);
      scope(found.body);
      locations.push(found.frameBase);
      for (const site of found.callSites)
        locations.push(...site.arguments.map(({ value }) => value));
    }
  }
  for (const type of types) {
    void [typeName(type), sizeOf(type)];
    for (const part of partsOf(type)) types.add(part);
    if (type.kind === 'record') void [type.methods?.(), type.templateArguments?.()];
    if (type.kind === 'array') await type.countIn?.(HOST, 0);
    if (type.kind === 'enum') debug.findEnumerator(type.enumerators[0]?.name ?? '');
  }
  for (const { place } of locations.flatMap((location) => location?.entries ?? [])) {
    if (place.kind === 'computed') await place.evaluate(HOST);
  }
}
