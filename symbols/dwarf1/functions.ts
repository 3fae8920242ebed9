import { parseCodeWarriorName } from '../demangle/codewarrior';
import type {
  AddressRange,
  FunctionInfo,
  LineRow,
  LinkAddress,
  Scope,
  SourcePosition,
  Type,
  Variable,
} from '../model';
import { spellParameters } from './class-names';
import type { Compilation } from './compilation';
import { Tag } from './constants';
import type { Entry } from './entry';
import { inFalseSlots } from './false-slots';
import { BOOL, UNSIGNED_CHAR } from './fundamental-types';
import { localPlace, NO_HOME, staticAddress, staticLocation } from './locations';
import type { UnitHeader } from './unit-headers';

const MAX_BLOCK_DEPTH = 256;

type Draft = { -readonly [K in keyof Variable]: Variable[K] };

/** A function that is in the program. Its lines and variables are decoded on first use. */
export class PlacedFunction implements FunctionInfo {
  readonly entry: LinkAddress;
  readonly ranges: readonly [AddressRange];
  readonly callSites = [];
  readonly linkageName?: string;
  #name: string | undefined;
  #body: Scope | undefined;

  constructor(
    readonly unit: Compilation,
    readonly header: UnitHeader,
    private readonly source: Entry,
    range: AddressRange,
  ) {
    this.entry = range.start;
    this.ranges = [range];
    if (source.linkageName) this.linkageName = source.linkageName;
  }

  get name(): string {
    const { linkageName = '', name = linkageName } = this.source;
    return (this.#name ??= parseCodeWarriorName(linkageName || name)?.qualified ?? name);
  }

  get returns(): Type {
    return this.unit.typeTable.resolve(this.source.type);
  }

  get declaration(): SourcePosition | undefined {
    const [first] = this.rows;
    return first && { file: first.file, line: first.line };
  }

  get rows(): readonly LineRow[] {
    return this.unit.lineTable(this.header).rowsOf(this.source.lowPc ?? 0, this.ranges[0]);
  }

  get body(): Scope {
    const empty = { ranges: this.ranges, variables: [], children: [] };
    return (this.#body ??= this.unit.debugFile.attempt(() => this.readBody()) ?? empty);
  }

  private readBody(): Scope {
    const { debugFile } = this.unit;
    const all: Draft[] = [];
    const scope = this.readScope(this.source, this.ranges, all, 0);
    const [{ start, end }] = this.ranges;
    const code = debugFile.elf.bytesAt(this.source.lowPc ?? 0, end - start);
    const homeless = inFalseSlots(all, code);
    for (const variable of all) if (homeless.has(variable)) variable.location = NO_HOME;
    const statics = this.unit.statics.of(this.source);
    return { ...scope, variables: [...scope.variables, ...statics] };
  }

  private readScope(
    parent: Entry,
    ranges: readonly AddressRange[],
    all: Draft[],
    depth: number,
  ): Scope {
    const { debugFile } = this.unit;
    if (depth > MAX_BLOCK_DEPTH) {
      throw debugFile.damaged(`blocks nest over ${MAX_BLOCK_DEPTH} deep`, parent.offset);
    }
    const entries = debugFile.children(parent);
    const spellings = parseCodeWarriorName(parent.linkageName ?? '')?.parameters;
    const spelled = new Map(spellParameters(entries, spellings));
    const variables = [Tag.parameter, Tag.localVariable].flatMap((tag) =>
      entries
        .filter((entry) => entry.tag === tag && entry.name && !entry.name.startsWith('@'))
        .map((entry) => this.readVariable(entry, spelled.get(entry))),
    );
    for (const variable of variables) all.push(variable);
    const shift = this.entry - (this.source.lowPc ?? 0);
    const children = entries
      .filter(({ tag }) => tag === Tag.block)
      .map((block) => {
        const { lowPc: start, highPc: end } = block;
        const own = start && end ? [{ start: start + shift, end: end + shift }] : ranges;
        return this.readScope(block, own, all, depth + 1);
      });
    return { ranges, variables, children };
  }

  /** @param spelling Its type in the function's mangled name, which tells `bool` from a byte. */
  private readVariable(entry: Entry, spelling: string | undefined): Draft {
    const name = entry.name ?? '';
    const stated = this.unit.typeTable.resolve(entry.type);
    const type = stated === UNSIGNED_CHAR && spelling === 'bool' ? BOOL : stated;
    const address = staticAddress(entry);
    if (address !== undefined) {
      const placed = this.unit.placement.data(address, entry.linkageName ?? name);
      const location = placed ? staticLocation(placed.address) : NO_HOME;
      return { name: name.replace(/\$.*/, ''), role: 'static', type, location };
    }
    const place = localPlace(entry, type);
    const role = entry.tag === Tag.parameter ? 'parameter' : 'local';
    const coarse = place?.kind !== 'constant';
    return { name, role, type, location: place ? { entries: [{ place }], coarse } : NO_HOME };
  }
}
