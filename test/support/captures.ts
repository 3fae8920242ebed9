import { readdirSync, readFileSync } from 'node:fs';
import { ByteReader } from '../../symbols/bytes/byte-reader';
import { isFunctionTag, Tag } from '../../symbols/dwarf1/constants';
import { readEntry } from '../../symbols/dwarf1/entry';
import { ElfWriter, type SymbolSpec } from './elf-writer';
import { samplePath } from './samples';

interface Relocation {
  offset: number;
  type: number;
  target: string;
  addend: number;
}

interface Capture {
  /** Each has `.line` first, then `.debug`. */
  sections: Buffer[];
  relocations: Relocation[][];
  symbols: Required<Omit<SymbolSpec, 'type'>>[];
}

const BLR = 0x4e800020;
/** `lwz r0, 0(r1)`, so that no stack slot looks unused. */
const LOAD_FROM_STACK = 0x80010000;
/** After a row's line and column. */
const ROW_ADDRESS = 6;
/** Enough room for any variable of the captures. */
const VARIABLE_SPACE = 0x1000;

/** Without `.mwdc`. */
export function captureNames(): string[] {
  return readdirSync(samplePath('captures')).map((name) => name.replace(/\.mwdc$/, ''));
}

/**
 * A capture of a compiler's debug sections, made into a whole object. A capture has no code or
 * data, so every function gets filler of the right size and every variable a place in `.data`.
 */
export function captureObject(name: string): Buffer {
  const capture = readCapture(samplePath('captures', `${name}.mwdc`));
  const { sections, relocations, symbols } = capture;
  const elf = new ElfWriter();
  const known = new Map<string, number>();
  for (const [index, sectionName] of ['.line', '.debug'].entries()) {
    const section = elf.section(sectionName);
    elf.bytes(section).raw(sections[index]);
    known.set(sectionName, elf.symbol({ name: '', section, type: 'section', binding: 'local' }));
  }
  for (const symbol of symbols) known.set(symbol.name, elf.symbol(symbol));
  const codeOfUnit = addCode(elf, capture, known);
  const data = elf.section('.data');
  const addVariable = (name: string): number => {
    const value = elf.bytes(data).grow(VARIABLE_SPACE);
    known.set(name, elf.symbol({ name, section: data, value, size: 4, type: 'object' }));
    return known.get(name);
  };
  // Code sections share names, so the target is the section of the unit at hand.
  for (const [index, { offset, type, addend }] of relocations[0].entries()) {
    elf.relocate(1, offset, type, codeOfUnit[index].symbol, addend);
  }
  for (const { offset, type, target, addend } of relocations[1]) {
    const code =
      /^\.(text|init)/.test(target) && codeOfUnit.findLast(({ start }) => start <= offset);
    elf.relocate(
      2,
      offset,
      type,
      code ? code.symbol : (known.get(target) ?? addVariable(target)),
      addend,
    );
  }
  return elf.finish();
}

/** A section for each unit, with its functions end to end. */
function addCode(
  elf: ElfWriter,
  { sections: [lines, debug], relocations: [, relocations], symbols }: Capture,
  known: Map<string, number>,
): { start: number; symbol: number }[] {
  // With each relocation's number in its place, an attribute tells which one it has.
  const numbered = Buffer.from(debug);
  for (const [index, { offset }] of relocations.entries()) numbered.writeUInt32BE(index, offset);
  const reader = new ByteReader(numbered, 'the capture');
  const units = [];
  let section = 0;
  for (let offset = 0; offset < debug.length;) {
    const { tag, end, lowPc, highPc } = readEntry(reader.at(offset), offset);
    const [low, high] = [relocations[lowPc], relocations[highPc]];
    if (tag === Tag.compileUnit) {
      section = elf.section(low.target);
      units.push({
        start: offset,
        symbol: elf.symbol({ name: '', section, type: 'section', binding: 'local' }),
      });
    } else if (isFunctionTag(tag)) {
      const code = elf.bytes(section);
      // Later compilers align functions, and give each one's rows a symbol.
      const rows = symbols.find(({ name }) => name === `.line.${low.target}`);
      if (rows) code.grow(lines.readUInt32BE(rows.value + ROW_ADDRESS) - code.length);
      const value = code.length;
      const size = high.target === low.target ? high.addend : high.addend - value;
      for (let at = 4; at < size; at += 4) code.words(LOAD_FROM_STACK + at);
      code.words(BLR);
      known.set(
        low.target,
        elf.symbol({ name: low.target, section, value, size, type: 'function' }),
      );
    }
    offset = end;
  }
  return units;
}

function readCapture(path: string): Capture {
  const reader = new ByteReader(readFileSync(path), path, 'MWDC'.length);
  const version = reader.u8();
  reader.skip(1);
  const text = (length: number): string => Buffer.from(reader.bytes(length)).toString('latin1');
  const list = <T>(item: () => T): T[] => Array.from({ length: reader.u32() }, item);
  const sections = [0, 1].map(() => Buffer.from(reader.bytes(reader.u32())));
  const relocations = [0, 1].map(() =>
    list(() => {
      const [offset, type, , length, addend] = [
        reader.u32(),
        reader.u8(),
        reader.u8(),
        reader.u16(),
        reader.i32(),
      ];
      return { offset, type, addend, target: text(length) };
    }),
  );
  const symbols = list(() => {
    const [length, section, binding, value, size] = [
      reader.u16(),
      reader.u8(),
      reader.u8(),
      reader.u32(),
      reader.u32(),
    ];
    reader.skip(version >= 2 ? 8 : 4);
    const bindings = ['local', 'global', 'weak'] as const;
    return { name: text(length), section: section + 1, binding: bindings[binding], value, size };
  });
  return { sections, relocations, symbols };
}
