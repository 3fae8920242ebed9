import { once } from '../../collections';
import { NameMatcher } from '../../demangle';
import { splitSignature } from '../../demangle/signature';
import type { ElfFile } from '../../elf';
import type {
  AddressRange,
  DebugInfo,
  FunctionInfo,
  LineRow,
  LinkAddress,
  SourceFile,
  Type,
  Unit,
  Variable,
} from '../../model';
import { sizeOf } from '../../model/type-tools';
import { Tag } from '../constants';
import type { DwarfFile } from '../entries/dwarf-file';
import type { Entry } from '../entries/entry';
import { rangesByUnit, rangesOf } from '../entries/lists';
import type { RawUnit } from '../entries/raw-unit';
import { HostFunctions } from '../host-functions';
import { SourceFiles } from '../lines/source-files';
import { getOrAdd } from '../lookup';
import { RangeMap } from '../range-map';
import type { Context } from './context';
import { DwarfUnit } from './dwarf-unit';
import { functionNames, isFunctionWithCode, lacksScopes } from './functions';
import { LinkTimeUnits } from './link-time';
import { NameIndex } from './name-index';
import { bareName, codeName, isNamed } from './names';
import { Types } from './types';

/** Answers the model's questions from DWARF 2 to 5. */
export class DwarfInfo implements DebugInfo {
  readonly description: string;
  private readonly context: Context;
  private readonly decoded = new Map<RawUnit, DwarfUnit>();
  private readonly rowsByFile = new Map<SourceFile, readonly LineRow[]>();
  private readonly functions: NameIndex;
  private readonly inlinedCalls: NameIndex;
  private readonly variables: NameIndex;

  /** Every unit that uses an inline function claims its one linked copy; the first one gets it. */
  private readonly owners = once(
    () =>
      new RangeMap(
        [...this.units()].flatMap((value) =>
          value.ranges.map(({ start, end }) => ({ start, end, value })),
        ),
      ),
  );

  private readonly linkTimeUnits = once(() =>
    this.context.linkTime.all().map((raw) => this.unitOf(raw)),
  );

  constructor(
    private readonly file: DwarfFile,
    host: ElfFile,
  ) {
    const types = new Types(file);
    const indexed = once(() => rangesByUnit(file));
    this.context = {
      types,
      indexedRanges: ({ offset }) => indexed().get(offset),
      sources: new SourceFiles(),
      linkTime: new LinkTimeUnits(file),
      unitOf: (raw) => this.unitOf(raw),
      hostFunctions: once(() => new HostFunctions(host)),
      measure: (entry) => sizeOf(types.typeOf(entry)),
      position: (unit, number, line, column) => {
        const source = number !== undefined && this.unitOf(unit).lines.file(number);
        return source && line ? { file: source, line, ...(column && { column }) } : undefined;
      },
    };
    this.functions = new NameIndex(file, isFunctionWithCode, (entry) =>
      lacksScopes(entry) ? functionNames(entry, this.context).name : bareName(entry),
    );
    this.inlinedCalls = new NameIndex(file, ({ tag }) => tag === Tag.inlinedSubroutine);
    this.variables = new NameIndex(file, ({ tag }) => tag === Tag.variable);
    this.description = describe(file);
  }

  functionAt(address: LinkAddress): FunctionInfo | undefined {
    return this.owners().at(address)?.functionAt(address);
  }

  linesIn(range: AddressRange): readonly LineRow[] {
    const rows = this.owners()
      .overlapping(range)
      .flatMap(({ start, end, value }) =>
        value.lines.rowsIn({ start: Math.max(start, range.start), end: Math.min(end, range.end) }),
      );
    return [...new Set(rows)];
  }

  filesNamed(baseName: string): readonly SourceFile[] {
    const listed = [...this.units()].flatMap(({ lines }) =>
      lines.filesNamed(baseName.toLowerCase()),
    );
    return [...new Set(listed)].filter((file) => this.linesOf(file).length > 0);
  }

  linesOf(file: SourceFile): readonly LineRow[] {
    return getOrAdd(this.rowsByFile, file, () =>
      [...this.units()]
        .flatMap((unit) =>
          unit.lines.rowsOf(file).filter(({ start }) => this.owners().at(start) === unit),
        )
        .sort((a, b) => a.start - b.start),
    );
  }

  findFunctions(name: string): readonly FunctionInfo[] {
    const matcher = new NameMatcher(name);
    return [...this.functions.find(lastComponent(name), () => true)]
      .flatMap((entry) => this.unitOf(entry.unit).functionOf(entry) ?? [])
      .filter((found) => matcher.matchesQualified(found.name));
  }

  findInliners(name: string): readonly FunctionInfo[] {
    const matcher = new NameMatcher(name);
    const inliners = new Set<FunctionInfo>();
    const matches = (call: Entry): boolean => matcher.matchesQualified(codeName(call) ?? '');
    for (const call of this.inlinedCalls.find(lastComponent(name), matches)) {
      const [range] = call.unit.guard([], () => rangesOf(call));
      const inliner = range && this.functionAt(range.start);
      if (inliner) inliners.add(inliner);
    }
    return [...inliners];
  }

  findVariables(name: string): readonly Variable[] {
    const found = [...this.variables.find(name, (entry) => isNamed(entry, name))].flatMap(
      (entry) => this.unitOf(entry.unit).variableOf(entry) ?? [],
    );
    // Each unit describes an inline variable or a template's static member anew.
    const byHome = new Map<unknown, Variable>();
    for (const variable of found) {
      const place = variable.location.entries[0]?.place;
      getOrAdd(byHome, place?.kind === 'static' ? place.address : variable, () => variable);
    }
    const isHomeless = ({ location }: Variable): number => Number(location.entries.length === 0);
    return [...byHome.values()].sort((a, b) => isHomeless(a) - isHomeless(b));
  }

  findType(name: string, near?: Unit): Type | undefined {
    return this.context.types.find(name, rawUnitOf(near));
  }

  findEnumerator(name: string, near?: Unit): ReturnType<DebugInfo['findEnumerator']> {
    return this.context.types.findEnumerator(name, rawUnitOf(near));
  }

  macroUnits(): Unit[] {
    return this.file.hasMacros ? [...this.units()] : [];
  }

  *units(): Generator<DwarfUnit> {
    for (const raw of this.file.units) yield this.unitOf(raw);
  }

  private unitOf(raw: RawUnit): DwarfUnit {
    return getOrAdd(this.decoded, raw, () => {
      const unit: DwarfUnit = new DwarfUnit(
        raw,
        this.context,
        (address) => this.owners().at(address) === unit,
        this.linkTimeUnits,
      );
      return unit;
    });
  }
}

function rawUnitOf(unit: Unit | undefined): RawUnit | undefined {
  return unit instanceof DwarfUnit ? unit.raw : undefined;
}

function lastComponent(name: string): string {
  return splitSignature(name).components.at(-1) ?? name;
}

function describe({ units }: DwarfFile): string {
  const [first] = units;
  if (first?.guard(undefined, () => first.dialect) === 'umbra')
    return "DWARF 2 from umbra's converter";
  const versions = [...new Set(units.map(({ version }) => version))].sort();
  return `DWARF ${versions.join(' and ')}`.trimEnd();
}
