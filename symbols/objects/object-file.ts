import { FileSource } from '../bytes/byte-source';
import { DebugFile } from '../dwarf1/debug-file';
import { stemOf } from '../dwarf1/placement';
import { selectSymbols } from '../dwarf1/select-symbols';
import { ElfFile, SectionFlag, type ElfSymbol } from '../elf';
import { SectionIndex } from '../elf/constants';
import { SymbolError } from '../errors';
import type { Warn } from '../model';
import { RelocatedFields } from './relocated-fields';

/** A function or a variable that an object defines. */
export interface Definition extends ElfSymbol {
  readonly address: number;
}

interface Definitions {
  readonly byName: ReadonlyMap<string, Definition>;
  readonly byAddress: ReadonlyMap<number, Definition>;
  readonly sourceName: string | undefined;
  readonly stems: readonly string[];
}

/** A compiler's output, read as little as possible. One that cannot be read is empty, and warns. */
export class ObjectFile {
  readonly stem: string;
  private isOpened = false;
  private opened: DebugFile | undefined;
  private read: Definitions | undefined;
  private readonly fields = new Map<number, RelocatedFields>();

  constructor(
    readonly path: string,
    private readonly warn: Warn,
  ) {
    this.stem = stemOf(path);
  }

  /** Absent where it has no DWARF 1. */
  get debugFile(): DebugFile | undefined {
    const { file } = this;
    return file && file.groups.length > 0 ? file : undefined;
  }

  /** The name of the source file, as its symbol table has it. */
  get sourceName(): string | undefined {
    return this.definitions.sourceName;
  }

  /** What a symbol's origin may call it: by the object's name, or by the source file's. */
  get stems(): readonly string[] {
    return this.definitions.stems;
  }

  /** The base names of the files that it has code from, in lower case. */
  get sourceNames(): readonly string[] {
    return this.debugFile?.sourceNames() ?? [];
  }

  get all(): Iterable<Definition> {
    return this.definitions.byName.values();
  }

  named(name: string): Definition | undefined {
    return this.definitions.byName.get(name);
  }

  at(address: number): Definition | undefined {
    return this.definitions.byAddress.get(address);
  }

  /** Whether linked code is this function's, the fields that a linker fills in aside. */
  hasCode({ address, size, section, value }: Definition, linked: Uint8Array): boolean {
    const { file } = this;
    if (!file || !section) return false;
    const same = file.attempt(() => {
      const own = file.elf.bytesAt(address, size);
      const fields = this.fields.get(section.index) ?? new RelocatedFields(file.elf, section);
      this.fields.set(section.index, fields);
      return own !== undefined && fields.areOnlyDifference(own, linked, value);
    });
    return same ?? false;
  }

  private get file(): DebugFile | undefined {
    if (!this.isOpened) this.opened = this.open();
    this.isOpened = true;
    return this.opened;
  }

  private open(): DebugFile | undefined {
    const source = new FileSource(this.path);
    try {
      return source.batch(() => {
        const file = new DebugFile(new ElfFile(source, this.path), this.warn, true);
        // Whoever opens an object wants these next, and opening is what costs on Windows.
        void file.groups;
        return file.elf.relocatable ? file : undefined;
      });
    } catch (error) {
      if (!(error instanceof SymbolError)) throw error;
      this.warn(error.message);
      return undefined;
    }
  }

  private get definitions(): Definitions {
    if (!this.read) {
      const { file } = this;
      const symbols = file?.attempt(() => readSymbols(file.elf)) ?? [];
      const defined = symbols.filter(isDefinition);
      const sourceName = symbols.find(({ type }) => type === 'file')?.name;
      this.read = {
        byName: new Map(defined.map((symbol) => [symbol.name, symbol])),
        byAddress: new Map(defined.map((symbol) => [symbol.address, symbol])),
        sourceName,
        stems: [...new Set([this.stem, sourceName ? stemOf(sourceName) : this.stem])],
      };
    }
    return this.read;
  }
}

function readSymbols(elf: ElfFile): ElfSymbol[] {
  const inMemory = elf.sections.map(({ flags }) => (flags & SectionFlag.alloc) !== 0);
  return selectSymbols(elf, (index) => inMemory[index] ?? index === SectionIndex.absolute);
}

function isDefinition(symbol: ElfSymbol): symbol is Definition {
  const { type, section, size } = symbol;
  return (type === 'function' || type === 'object') && section !== undefined && size > 0;
}
