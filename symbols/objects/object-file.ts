import { FileSource } from '../bytes/byte-source';
import { memoize, once } from '../collections';
import { DebugFile, debugSectionOf } from '../dwarf1/debug-file';
import { ElfFile, SectionFlag, type ElfSection, type ElfSymbol } from '../elf';
import { SectionIndex } from '../elf/constants';
import { SymbolError } from '../errors';
import { stemOf } from '../file-names';
import type { Warn } from '../model';
import type { Unchanged } from '../stamps';
import { RelocatedFields } from './relocated-fields';

const ELF_FIRST_BYTE = 0x7f;

/** A function or a variable that an object defines. */
export interface Definition extends ElfSymbol {
  readonly address: number;
}

/** A compiler's output, read as little as possible. One that cannot be read is empty, and warns. */
export class ObjectFile {
  readonly stem: string;
  private readonly source: FileSource;
  private hasWarned = false;

  private readonly file = once(() =>
    this.whileOpen(() => {
      this.unchanged(this.path);
      if (this.isModel()) return undefined;
      const elf = new ElfFile(this.source, this.path);
      return elf.relocatable ? new DebugFile(elf, (m) => this.warnOnce(m), true) : undefined;
    }),
  );

  private readonly symbols = once(() => {
    const file = this.file();
    const symbols = file?.attempt(() => readSymbols(file.elf)) ?? [];
    const sourceName = symbols.find(({ type }) => type === 'file')?.name;
    const stems = [...new Set([this.stem, sourceName ? stemOf(sourceName) : this.stem])];
    return { defined: symbols.filter(isDefinition), sourceName, stems };
  });

  private readonly byName = once(() => new Map(this.all.map((each) => [each.name, each])));
  private readonly byAddress = once(() => new Map(this.all.map((each) => [each.address, each])));

  private readonly fieldsOf = memoize((section: ElfSection) => {
    const elf = this.file()?.elf;
    return new RelocatedFields(elf?.relocations(section) ?? []);
  });

  constructor(
    readonly path: string,
    private readonly warn: Warn,
    private readonly unchanged: Unchanged,
  ) {
    this.stem = stemOf(path);
    this.source = new FileSource(path);
  }

  /** Absent where it has no DWARF 1. */
  get debugFile(): DebugFile | undefined {
    const file = this.file();
    return file && debugSectionOf(file.elf) && file;
  }

  /** The name of the source file, as its symbol table has it. */
  get sourceName(): string | undefined {
    return this.symbols().sourceName;
  }

  /** What a symbol's origin may call it: by the object's name, or by the source file's. */
  get stems(): readonly string[] {
    return this.symbols().stems;
  }

  get all(): readonly Definition[] {
    return this.symbols().defined;
  }

  named(name: string): Definition | undefined {
    return this.byName().get(name);
  }

  at(address: number): Definition | undefined {
    return this.byAddress().get(address);
  }

  /** Whether linked code is this function's, the fields that a linker fills in aside. */
  hasCode({ address, size, section, value }: Definition, linked: Uint8Array): boolean {
    const file = this.file();
    const same = file?.attempt(() => {
      const own = file.elf.bytesAt(address, size);
      return own && section && this.fieldsOf(section).areOnlyDifference(own, linked, value);
    });
    return same ?? false;
  }

  /** Several reads for the price of one open, which is what costs on Windows. */
  whileOpen<T>(work: () => T): T | undefined {
    try {
      return this.source.batch(work);
    } catch (error) {
      if (!(error instanceof SymbolError)) throw error;
      this.warnOnce(error.message);
      return undefined;
    }
  }

  /** A game's folder also holds 3D models, whose files end in `.obj` too. */
  private isModel(): boolean {
    const { path, source } = this;
    return /\.obj$/i.test(path) && source.size > 0 && source.read(0, 1)[0] !== ELF_FIRST_BYTE;
  }

  private warnOnce(message: string): void {
    if (!this.hasWarned) this.warn(message);
    this.hasWarned = true;
  }
}

function readSymbols(elf: ElfFile): ElfSymbol[] {
  const inMemory = elf.sections.map(({ flags }) => (flags & SectionFlag.alloc) !== 0);
  return [...elf.selectSymbols((index) => inMemory[index] ?? index === SectionIndex.absolute)];
}

function isDefinition(symbol: ElfSymbol): symbol is Definition {
  const { type, section, size } = symbol;
  return (type === 'function' || type === 'object') && section !== undefined && size > 0;
}
