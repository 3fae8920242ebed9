import type { Compilation } from '../dwarf1/compilation';
import type { LinkAddress, Scope, SourceFile, Variable } from '../model';
import { sizeOf } from '../model/type-tools';
import type { DebugSection } from './debug-section';
import { EntryWriter } from './entry-writer';
import { TypeWriter } from './type-writer';
import { UnitWriter, type UnitContents } from './unit-writer';

/** How much was written. */
export interface Counts {
  readonly units: number;
  readonly functions: number;
  readonly variables: number;
  readonly types: number;
}

export function writeDwarf(
  compilations: readonly Compilation[],
  pathOf: (file: SourceFile) => string,
): { sections: DebugSection[]; counts: Counts } {
  const units = selectContents(compilations);
  const entries = new EntryWriter();
  const types = new TypeWriter(entries);
  const addScope = ({ variables, children }: Scope): void => {
    for (const { type } of variables) types.add(type);
    children.forEach(addScope);
  };
  for (const compilation of compilations) {
    for (const type of [...compilation.types, ...compilation.enums]) types.add(type);
  }
  for (const { variables, functions } of units) {
    for (const { type } of variables) types.add(type);
    for (const { returns, body } of functions) {
      types.add(returns);
      addScope(body);
    }
  }
  const typeCount = types.writeUnit();
  const writer = new UnitWriter(entries, types, pathOf);
  for (const unit of units) writer.write(unit);
  entries.finish();
  const total = (list: 'functions' | 'variables'): number =>
    units.reduce((sum, unit) => sum + unit[list].length, 0);
  return {
    sections: [entries.info, entries.abbreviations, writer.lines, writer.ranges],
    counts: {
      units: units.length,
      functions: total('functions'),
      variables: total('variables'),
      types: typeCount,
    },
  };
}

/** Gives each function and variable to one unit, though many may describe it. */
function selectContents(compilations: readonly Compilation[]): UnitContents[] {
  const taken = new Set<LinkAddress>();
  const homes = new Map<string, Variable>();
  const keyOf = ({ name, address }: Compilation['statics']['used'][number]): string =>
    `${address} ${name}`;
  for (const list of ['defined', 'used'] as const) {
    for (const variable of compilations.flatMap(({ statics }) => statics[list])) {
      // `extern int table[]` gives way to whichever unit knows the size.
      const first = homes.get(keyOf(variable));
      if (!first || (sizeOf(first.type) === 0 && sizeOf(variable.type) > 0))
        homes.set(keyOf(variable), variable);
    }
  }
  return compilations
    .map(({ file, language, functions, statics }) => ({
      file,
      language,
      functions: functions.filter(({ entry }) => !taken.has(entry) && taken.add(entry)),
      variables: [...statics.defined, ...statics.used].filter(
        (each) => homes.get(keyOf(each)) === each,
      ),
    }))
    .filter(({ functions, variables }) => functions.length + variables.length > 0);
}
