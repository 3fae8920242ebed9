import { sectionsOf } from '../elf';
import { isObjectName, stemOf } from '../file-names';
import type { AddressRange, LineRow, LinkerSymbol, Section, SymbolTable } from '../model';
import { Compilation } from './compilation';
import type { DebugFile, UnitGroup } from './debug-file';
import type { Layout, Placement } from './layout';
import { type Completer, TypeTable } from './types';
import { hasCode } from './unit-headers';

/** DWARF 1 in the file that it describes: a linked program, a module or a lone object. */
export class LinkedLayout implements Layout {
  readonly description = 'DWARF 1';
  private readonly types: TypeTable;
  private readonly sections: readonly Section[];
  private readonly made = new Map<UnitGroup, Compilation>();

  constructor(
    private readonly file: DebugFile,
    readonly symbols: SymbolTable,
    complete: Completer,
  ) {
    this.types = new TypeTable(file, complete);
    this.sections = sectionsOf(file.elf);
  }

  *compilations(): Iterable<Compilation> {
    for (const group of this.file.groups) yield this.compilation(group);
  }

  linkedCompilations(): Iterable<Compilation> {
    return this.compilations();
  }

  compilationsIn({ start, end }: AddressRange): Compilation[] {
    return this.where(({ headers }) =>
      headers.some(({ code }) => !code || (code.start < end && code.end > start)),
    );
  }

  rowsAround(range: AddressRange): LineRow[] {
    return this.compilationsIn(range).flatMap((each) =>
      each.functionsIn(range).flatMap(({ rows }) => rows),
    );
  }

  compilationsFrom(baseName: string): Compilation[] {
    return this.where(({ headers }) =>
      headers.some((header) => header.baseName === baseName && hasCode(header)),
    );
  }

  compilationsDefining({ origin }: LinkerSymbol): Compilation[] {
    const stem = origin === undefined ? undefined : stemOf(origin);
    return stem ? this.where(({ headers: [{ baseName }] }) => baseName.startsWith(`${stem}.`)) : [];
  }

  private where(wanted: (group: UnitGroup) => boolean): Compilation[] {
    return this.file.groups.filter(wanted).map((group) => this.compilation(group));
  }

  private compilation(group: UnitGroup): Compilation {
    let compilation = this.made.get(group);
    if (!compilation) {
      const code = group.headers.find(hasCode)?.code;
      const origin = code && this.symbols.at(code.start)?.origin;
      const objectPath = isObjectName(origin) ? origin : undefined;
      const placement = this.placement(stemOf(objectPath ?? group.headers[0].baseName));
      compilation = new Compilation(group, this.types, placement, objectPath);
      this.made.set(group, compilation);
    }
    return compilation;
  }

  /** Everything is where its entry says, unless the linker stripped it. */
  private placement(stem: string): Placement {
    return {
      code: ({ start, end }) => {
        const home = this.sections.find((s) => start >= s.address && start < s.address + s.size);
        const symbol = this.symbols.at(start);
        const size = symbol?.kind === 'function' && symbol.address === start ? symbol.size : 0;
        if (!home?.executable) return undefined;
        return { start, end: Math.min(end, size ? start + size : home.address + home.size) };
      },
      data: (address) => {
        if (address === 0 || address === 0xffffffff) return undefined;
        // An entry does not tell a definition from a use; only a linker map can.
        const symbol = this.symbols.at(address);
        const origin = symbol?.global && symbol.address === address ? symbol.origin : undefined;
        return { address, isDefinition: origin === undefined || stemOf(origin) === stem };
      },
    };
  }
}
