import { groupBy } from '../../collections';
import type {
  AddressRange,
  FunctionInfo,
  Import,
  LinkAddress,
  Macro,
  SourceFile,
  SourcePosition,
  Type,
  Unit,
  Variable,
} from '../../model';
import { At, Form, Language, Tag } from '../constants';
import type { Abbreviation } from '../entries/abbreviations';
import type { Entry } from '../entries/entry';
import { rangesOf } from '../entries/lists';
import type { RawUnit } from '../entries/raw-unit';
import { LineTable } from '../lines/line-table';
import type { Sequence } from '../lines/sequence';
import { withoutStrayRows } from '../lines/stray-rows';
import { getOrAdd } from '../lookup';
import { RangeMap, type Span } from '../range-map';
import type { Context } from './context';
import { functionRanges, isFunctionWithCode, readFunction } from './functions';
import { isImport, readImport } from './imports';
import { sourceUnitOf } from './link-time';
import { MacroTable } from './macros';
import { bareName, isLocal } from './names';
import { isDefinition } from './records';
import { isNamedTypeTag } from './types';
import { readVariable } from './variables';

const C: readonly number[] = [Language.c89, 0x02, 0x0c, 0x1d, 0x2c, 0x3e];
const CPLUSPLUS: readonly number[] = [Language.cPlusPlus, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a];
const LIST_FORMS: readonly number[] = [Form.secOffset, Form.data4, Form.loclistx];

/** A unit as the model has it. Nothing is decoded until it is asked for, and nothing throws. */
export class DwarfUnit implements Unit {
  readonly lines: LineTable;
  private readonly functionsByOffset = new Map<number, FunctionInfo | undefined>();
  private readonly variablesByOffset = new Map<number, Variable | undefined>();
  private readonly known = new Map<string, unknown>();

  /** @param ownsCode Whether this unit's copy of the code at an address is the one that counts. */
  constructor(
    readonly raw: RawUnit,
    private readonly context: Context,
    private readonly ownsCode: (address: LinkAddress) => boolean,
    private readonly linkTimeUnits: () => readonly DwarfUnit[],
  ) {
    this.lines = new LineTable(raw, context.sources, (sequences) => this.repair(sequences));
  }

  get file(): SourceFile {
    return this.once('file', { path: '' }, () => {
      const { root } = this.raw;
      return this.context.sources.get(root.string(At.compDir) ?? '', root.string(At.name) ?? '');
    });
  }

  get language(): Unit['language'] {
    return this.once('language', 'other', () => {
      const code = this.raw.root.number(At.language) ?? 0;
      if (CPLUSPLUS.includes(code) || this.raw.dialect === 'umbra') return 'c++';
      return C.includes(code) ? 'c' : code === Language.assembler ? 'assembly' : 'other';
    });
  }

  /** gdb's rule: GCC 4.5 or later wrote the unit, and some variable in it has a location list. */
  get tracksLocations(): boolean {
    return this.once('tracksLocations', false, () => {
      const { producer = '' } = this.raw;
      const [, major, minor] = /^GNU \S+ (\d+)\.(\d+)/.exec(producer) ?? [];
      if (!(Number(major) * 100 + Number(minor) >= 405)) return false;
      let found = false;
      this.raw.scan((_offset, shape) => (found ||= hasLocationList(shape)));
      return found || (!isUnoptimised(producer) && this.codeUnits.some((u) => u.tracksLocations));
    });
  }

  get variables(): readonly Variable[] {
    return this.once('variables', [], () =>
      this.raw
        .entriesWhere(({ tag }) => tag === Tag.variable)
        .flatMap((entry) => this.variableOf(entry) ?? []),
    );
  }

  get functions(): readonly FunctionInfo[] {
    return this.once('functions', [], () =>
      [this, ...this.codeUnits].flatMap((unit) => unit.functionsFrom(this)),
    );
  }

  get types(): readonly Type[] {
    return this.once('types', [], () =>
      this.raw
        .entriesWhere(({ tag }) => isNamedTypeTag(tag) && tag !== Tag.baseType)
        .filter((entry) => isDefinition(entry) && bareName(entry) !== undefined)
        .map((entry) => this.context.types.at(entry)),
    );
  }

  get imports(): readonly Import[] {
    return this.once('imports', [], () =>
      this.raw
        .entriesWhere(isImport)
        .filter((entry) => !isLocal(entry))
        .flatMap(readImport),
    );
  }

  macro(name: string, at?: SourcePosition): Macro | undefined {
    const read = (): MacroTable => new MacroTable(this.raw, (file) => this.lines.file(file)?.path);
    return this.raw.file.hasMacros
      ? this.once('macros', undefined, read)?.find(name, at)
      : undefined;
  }

  returnsStructsInRegisters(): boolean | undefined {
    return this.once('structs', undefined, () => {
      if (this.raw.dialect !== 'standard') return undefined;
      const flag = /-m(svr4|aix)-struct-return/.exec(this.raw.producer ?? '')?.[1];
      return flag ? flag === 'svr4' : this.raw.file.returnsStructsInRegisters;
    });
  }

  /** The code that the unit claims. CodeWarrior's own claim ignores what the linker did. */
  get ranges(): readonly AddressRange[] {
    return this.once<readonly AddressRange[]>('ranges', [], () => {
      const { root, dialect } = this.raw;
      if (root.tag === Tag.typeUnit) return [];
      const trusted = dialect === 'standard' || dialect === 'converted';
      if (dialect === 'standard' && root.has(At.ranges) && this.raw.version < 5) {
        // Old linkers leave 0,0 for a discarded function, which reads as the list's end.
        const listed = rangesOf(root);
        const starts = new Set(listed.map(({ start }) => start));
        const all = this.context.indexedRanges(this.raw) ?? this.functionSpans;
        return [...listed, ...all.filter(({ start }) => !starts.has(start))];
      }
      if (trusted && (root.has(At.ranges) || root.has(At.highPc))) return rangesOf(root);
      if (this.functionSpans.length > 0) return this.functionSpans;
      return this.lines.sequences();
    });
  }

  functionAt(address: LinkAddress): FunctionInfo | undefined {
    const spans = this.once('functionMap', undefined, () => new RangeMap(this.functionSpans));
    const entry = spans?.at(address);
    return entry && this.functionOf(entry);
  }

  /** Nothing for a function that was discarded, or whose copy in another unit was kept. */
  functionOf(entry: Entry): FunctionInfo | undefined {
    return getOrAdd(this.functionsByOffset, entry.offset, () => {
      const found = this.raw.guard(undefined, () => readFunction(entry, this.context));
      return found && this.ownsCode(found.entry) ? found : undefined;
    });
  }

  /** Nothing unless the entry is a source file's definition of a global, static or static member. */
  variableOf(entry: Entry): Variable | undefined {
    const { raw, context } = this;
    return getOrAdd(this.variablesByOffset, entry.offset, () =>
      raw.guard(undefined, () =>
        isLocal(entry) || sourceUnitOf(entry) !== raw
          ? undefined
          : readVariable(context.linkTime.placing(entry), false, context),
      ),
    );
  }

  /** Where link-time optimisation may have put this unit's code. */
  private get codeUnits(): readonly DwarfUnit[] {
    const all = this.linkTimeUnits();
    return all.length === 0 || all.includes(this) || this.ranges.length > 0 ? [] : all;
  }

  private functionsFrom(source: Unit): FunctionInfo[] {
    const bySource = this.once('functionsBySource', undefined, () => {
      const all = new Set(this.functionSpans.flatMap(({ value }) => this.functionOf(value) ?? []));
      return groupBy(all, ({ unit }) => unit);
    });
    return bySource?.get(source) ?? [];
  }

  private get functionSpans(): readonly Span<Entry>[] {
    return this.once('functionSpans', [], () =>
      this.raw
        .entriesWhere(isFunctionWithCode)
        .flatMap((value) =>
          functionRanges(value, this.context).map((range) => ({ ...range, value })),
        ),
    );
  }

  /** umbra's one sequence runs on over code that has no lines, and gives its last row no code. */
  private repair(sequences: Sequence[]): Sequence[] {
    const [only] = sequences;
    if (this.raw.dialect !== 'umbra' || !only) return sequences;
    return withoutStrayRows(this.functionSpans.map((span) => only.within(span)));
  }

  private once<T>(key: string, fallback: T, decode: () => T): T {
    return getOrAdd(this.known, key, () => this.raw.guard(fallback, decode)) as T;
  }
}

/** GCC lists its options after its version, unless told not to. */
function isUnoptimised(producer: string): boolean {
  return producer.includes(' -g') && (producer.match(/ -O\S*/g)?.at(-1) ?? ' -O0') === ' -O0';
}

function hasLocationList({ tag, attributes, forms }: Abbreviation): boolean {
  if (tag !== Tag.variable && tag !== Tag.formalParameter) return false;
  return LIST_FORMS.includes(forms[attributes.indexOf(At.location)] ?? 0);
}
