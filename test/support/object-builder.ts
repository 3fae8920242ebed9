// Objects like CodeWarrior's, for the cases and the sizes that the real samples do not reach.
import { Attribute, Tag } from '../../symbols/dwarf1/constants';
import { RelocationType } from '../../symbols/elf';
import { Dwarf1Writer, type EntrySpec, LINE, type Value, wordBytes } from './dwarf1-writer';
import type { SymbolSpec } from './elf-writer';

/** A fundamental type's code or a type entry's offset, under modifiers. */
export type TypeSpec = { code?: number; offset?: number; modifiers?: number[] };

/** A word, or a call to the function of that name. */
export type Instruction = number | string;

/** A function, or a variable of zeros. */
export interface Piece {
  name: string;
  binding: SymbolSpec['binding'];
  size: number;
  code?: Instruction[];
}

export interface FunctionSpec {
  binding?: SymbolSpec['binding'];
  /** Default: one `blr`. */
  code?: Instruction[];
  /** Each instruction is on a line of its own, starting with this one. Default 1. */
  line?: number;
  owner?: TypeSpec;
  returns?: TypeSpec;
  children?: EntrySpec[];
  /** The offsets of variable entries. */
  uses?: number[];
}

export const [BYTE, INT, FLOAT, LONG_LONG] = [0x03, 0x07, 0x0e, 0x8008].map((code) => ({ code }));
export const BLR = 0x4e800020;
export const CALL = 0x48000001;
const REL24 = 10;

export const pointerTo = (type: TypeSpec): TypeSpec => ({
  ...type,
  modifiers: [1, ...(type.modifiers ?? [])],
});
export const inRegister = (register: number): number[] => [1, ...wordBytes(register)];
export const onStack = (offset: number): number[] => [
  2,
  ...wordBytes(1),
  4,
  ...wordBytes(offset),
  7,
];

export class ObjectBuilder {
  pieces: Piece[] = [];
  writer: Dwarf1Writer;
  private readonly data: number;
  private unit: { header: number; text: number; lineTable: number };

  constructor(source: string, fragments = false) {
    this.writer = new Dwarf1Writer(fragments);
    this.data = this.writer.elf.section('.data');
    this.unit = this.beginUnit(source);
  }

  /** What follows comes from another file, and goes in another `.text`. */
  include(path: string): this {
    this.endUnit();
    this.unit = this.beginUnit(path);
    return this;
  }

  typeAttribute({ code, offset = 0, modifiers = [] }: TypeSpec): [number, Value] {
    if (modifiers.length === 0) {
      return code === undefined ? [Attribute.userType, offset] : [Attribute.fundamentalType, code];
    }
    return code === undefined
      ? [Attribute.modifiedUserType, [...modifiers, this.writer.reference(offset)]]
      : [Attribute.modifiedFundamentalType, [...modifiers, code >> 8, code & 0xff]];
  }

  /** A parameter, a local or a member. */
  child(tag: number, name: string | undefined, type: TypeSpec, location?: Value): EntrySpec {
    return [
      tag,
      [[Attribute.name, name], this.typeAttribute(type), [Attribute.location, location]],
    ];
  }

  type(spec: EntrySpec, fragmentName?: string): TypeSpec {
    return { offset: this.writer.entry(spec, fragmentName) };
  }

  /** Each member takes four bytes. With none, it is only declared. */
  record(name: string, members: Record<string, TypeSpec> = {}, scope = name): TypeSpec {
    const children = Object.entries(members).map(([member, type], index) =>
      this.child(Tag.member, member, type, [4, ...wordBytes(index * 4), 7]),
    );
    const attributes: EntrySpec[1] = [
      [Attribute.name, name],
      [Attribute.byteSize, children.length * 4],
    ];
    return this.type([Tag.class, attributes, children], `${scope}::${name}`);
  }

  /** Gives the entry's offset. An `extern` one is defined elsewhere. */
  variable(
    name: string,
    type: TypeSpec,
    binding: SymbolSpec['binding'] | 'extern' = 'global',
    size = 4,
  ): number {
    const { elf } = this.writer;
    let symbol;
    if (binding === 'extern') {
      symbol = elf.symbol({ name });
    } else {
      const value = elf.bytes(this.data).grow(size);
      symbol = elf.symbol({ name, section: this.data, value, size, type: 'object', binding });
      this.pieces.push({ name, binding, size });
    }
    const tag = binding === 'local' ? Tag.localVariable : Tag.globalVariable;
    return this.writer.entry([
      tag,
      [...names(name), this.typeAttribute(type), [Attribute.location, [3, { symbol }]]],
    ]);
  }

  function(name: string, spec: FunctionSpec = {}): this {
    const { binding = 'global', code = [BLR], line = 1, owner, children, uses = [] } = spec;
    const { elf } = this.writer;
    const section = this.unit.text;
    const text = elf.bytes(section);
    const [value, size] = [text.length, code.length * 4];
    const symbol = elf.symbol({ name, section, value, size, type: 'function', binding });
    for (const [index, word] of code.entries()) {
      elf
        .bytes(LINE)
        .words(line + index)
        .put(2, 0xffff)
        .words(text.length);
      if (typeof word === 'string')
        elf.relocate(section, text.length, REL24, elf.symbol({ name: word }));
      text.words(typeof word === 'string' ? CALL : word);
    }
    this.pieces.push({ name, binding, size, code });
    const attributes: EntrySpec[1] = [
      ...names(name),
      ...(spec.returns ? [this.typeAttribute(spec.returns)] : []),
      [Attribute.owner, owner?.offset],
      [Attribute.lowPc, { symbol }],
      [Attribute.highPc, { symbol, addend: size }],
      ...uses.map((offset): [number, Value] => [Attribute.usesGlobal, offset]),
    ];
    this.writer.entry([
      binding === 'local' ? Tag.staticFunction : Tag.globalFunction,
      attributes,
      children,
    ]);
    return this;
  }

  clone(): ObjectBuilder {
    const own = { writer: this.writer.clone(), pieces: [...this.pieces] };
    return Object.assign(Object.create(ObjectBuilder.prototype), this, own);
  }

  finish(): Buffer {
    const copy = this.clone();
    copy.endUnit();
    return copy.writer.elf.finish();
  }

  private beginUnit(path: string): ObjectBuilder['unit'] {
    const { writer } = this;
    const text = writer.elf.section('.text');
    const symbol = writer.sectionSymbol(text);
    const lineTable = writer.elf.bytes(LINE).grow(8);
    writer.elf.relocate(LINE, lineTable + 4, RelocationType.uaddr32, symbol);
    const header = writer.beginUnit([
      Tag.compileUnit,
      [
        [Attribute.producer, 'MW EABI PPC C-Compiler'],
        [Attribute.name, path],
        [Attribute.language, 4],
        [Attribute.lowPc, { symbol }],
        [Attribute.highPc, { symbol }],
        [Attribute.lineTable, { symbol: writer.lineSymbol, addend: lineTable }],
      ],
    ]);
    return { header, text, lineTable };
  }

  private endUnit(): void {
    const { header, text, lineTable } = this.unit;
    const { length } = this.writer.elf.bytes(text);
    const lines = this.writer.elf.bytes(LINE).words(0).put(2, 0xffff).words(length);
    lines.patch(lineTable, lines.length - lineTable);
    this.writer.endUnit(header, length);
  }
}

function names(symbol: string): EntrySpec[1] {
  const bare = /^(.+?)__[\dFQ]/.exec(symbol)?.[1];
  return [
    [Attribute.name, bare ?? symbol],
    [Attribute.linkageName, bare && symbol],
  ];
}
