import { SectionFlag, SectionType } from '../../symbols/elf';

/** A big-endian buffer that grows. */
export class Bytes {
  constructor(
    private buffer = Buffer.alloc(256),
    public length = 0,
  ) {}

  get contents(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** Appends a number of `width` bytes. */
  put(width: number, value: number): this {
    const at = this.grow(width);
    for (let end = at + width - 1; end >= at; end--, value >>= 8) this.buffer[end] = value;
    return this;
  }

  words(...values: number[]): this {
    for (const value of values) this.put(4, value);
    return this;
  }

  raw(bytes: Uint8Array): this {
    const at = this.grow(bytes.length);
    this.buffer.set(bytes, at);
    return this;
  }

  /** Appends zero-terminated text, one byte a character, and gives where it starts. */
  text(value: string): number {
    const at = this.grow(value.length + 1);
    this.buffer.write(value, at, 'latin1');
    return at;
  }

  /** Appends zeros, and gives where they start. */
  grow(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer], this.length * 2);
    return at;
  }

  patch(at: number, word: number): void {
    this.buffer.writeUInt32BE(word >>> 0, at);
  }

  clone(): Bytes {
    return new Bytes(Buffer.from(this.buffer), this.length);
  }
}

export interface SymbolSpec {
  name: string;
  /** Default: undefined. */
  section?: number;
  value?: number;
  size?: number;
  type?: keyof typeof TYPES;
  binding?: keyof typeof BINDINGS;
}

interface Section {
  name: string;
  type: number;
  flags: number;
  address: number;
  bytes: Bytes;
  relocations: Bytes;
  link?: number;
  info?: number;
  entrySize?: number;
}

const TYPES = { none: 0, object: 1, function: 2, section: 3, file: 4 };
const BINDINGS = { local: 0, global: 1, weak: 2 };
/** Marks the number of a symbol that is not local, whose index is known only at the end. */
const GLOBAL = 0x800000;

/** Writes PowerPC ELF files, for what only CodeWarrior could otherwise produce. */
export class ElfWriter {
  private sections: Section[] = [];
  private locals = new Bytes().words(0, 0, 0, 0);
  private globals = new Bytes();
  private names = new Bytes().put(1, 0);

  /** Gives the section's index. Its name decides its flags. */
  section(name: string, address = 0): number {
    const { alloc, exec, write } = SectionFlag;
    const inMemory = /text|init/.test(name) ? alloc | exec : alloc | write;
    const flags = name === '.debug' || name === '.line' ? 0 : inMemory;
    return this.sections.push({
      ...table(name, SectionType.progbits, new Bytes()),
      flags,
      address,
    });
  }

  bytes(section: number): Bytes {
    return this.sections[section - 1].bytes;
  }

  /** Gives a number to relocate against. */
  symbol({
    name,
    section = 0,
    value = 0,
    size = 0,
    type = 'none',
    binding = 'global',
  }: SymbolSpec): number {
    const entries = binding === 'local' ? this.locals : this.globals;
    const index = entries.length / 16;
    entries.words(name ? this.names.text(name) : 0, value, size);
    entries.put(2, (BINDINGS[binding] << 12) | (TYPES[type] << 8)).put(2, section);
    return binding === 'local' ? index : index | GLOBAL;
  }

  relocate(section: number, offset: number, type: number, symbol: number, addend = 0): void {
    this.sections[section - 1].relocations.words(offset, (symbol << 8) | type, addend);
  }

  relocationCount(section: number): number {
    return this.sections[section - 1].relocations.length / 12;
  }

  setAddend(section: number, relocation: number, addend: number): void {
    this.sections[section - 1].relocations.patch(relocation * 12 + 8, addend);
  }

  clone(): ElfWriter {
    const copy = new ElfWriter();
    copy.sections = this.sections.map((s) => ({
      ...s,
      bytes: s.bytes.clone(),
      relocations: s.relocations.clone(),
    }));
    [copy.locals, copy.globals, copy.names] = [this.locals, this.globals, this.names].map((b) =>
      b.clone(),
    );
    return copy;
  }

  /** An executable where there is an entry point, else a relocatable file. */
  finish(entry?: number): Buffer {
    const sections = this.withTables();
    const loaded = entry === undefined ? [] : sections.filter((s) => s.flags && s.bytes.length);
    const names = sections[sections.length - 1].bytes;
    const nameOffsets = sections.map(({ name }) => names.text(name));
    const [segments, headers] = [new Bytes(), new Bytes()];
    headers.grow(40);
    const body: Buffer[] = [];
    let at = 52 + 32 * loaded.length;
    for (const [index, section] of sections.entries()) {
      const { type, flags, address, bytes, link = 0, info = 0, entrySize = 0 } = section;
      const { length } = bytes;
      headers.words(
        nameOffsets[index],
        type,
        flags,
        address,
        at,
        length,
        link,
        info,
        flags ? 4 : 1,
        entrySize,
      );
      const access = flags & SectionFlag.exec ? 5 : 6;
      if (loaded.includes(section))
        segments.words(1, at, address, address, length, length, access, 4);
      body.push(bytes.contents, Buffer.alloc(-length & 3));
      at += length + (-length & 3);
    }
    const head = new Bytes()
      .words(0x7f454c46, 0x01020100, 0, 0)
      .put(2, entry === undefined ? 1 : 2);
    head.put(2, 20).words(1, entry ?? 0, loaded.length && 52, at, 0);
    for (const half of [52, 32, loaded.length, 40, sections.length + 1, sections.length])
      head.put(2, half);
    return Buffer.concat([head.contents, segments.contents, ...body, headers.contents]);
  }

  private withTables(): Section[] {
    const firstGlobal = this.locals.length / 16;
    const link = this.sections.length + 1;
    const symbols = new Bytes().raw(this.locals.contents).raw(this.globals.contents);
    const relocations = this.sections.flatMap(({ name, relocations }, index) => {
      const entries = relocations.clone();
      const { contents } = entries;
      for (let at = 4; at < contents.length; at += 12) {
        const info = contents.readInt32BE(at);
        if (info < 0) entries.patch(at, (info & 0x7fffffff) + (firstGlobal << 8));
      }
      const section = {
        ...table(`.rela${name}`, SectionType.rela, entries),
        link,
        info: index + 1,
        entrySize: 12,
      };
      return entries.length > 0 ? [section] : [];
    });
    return [
      ...this.sections,
      {
        ...table('.symtab', SectionType.symtab, symbols),
        link: link + 1,
        info: firstGlobal,
        entrySize: 16,
      },
      table('.strtab', SectionType.strtab, this.names),
      ...relocations,
      table('.shstrtab', SectionType.strtab, new Bytes().put(1, 0)),
    ];
  }
}

function table(name: string, type: number, bytes: Bytes): Section {
  return { name, type, flags: 0, address: 0, bytes, relocations: new Bytes() };
}
