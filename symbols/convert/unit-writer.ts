import { At, Form, Language, Tag } from '../dwarf/constants';
import { Op } from '../dwarf/expressions/operations';
import type {
  AddressRange,
  FunctionInfo,
  LineRow,
  Location,
  Scope,
  SourceFile,
  Unit,
  Variable,
} from '../model';
import { DebugSection } from './debug-section';
import {
  block,
  expression,
  flag,
  number,
  text,
  type Attribute,
  type Attributes,
  type EntryWriter,
} from './entry-writer';
import { writeLineTable } from './line-writer';
import type { TypeWriter } from './type-writer';

export interface UnitContents extends Pick<Unit, 'file' | 'language' | 'variables'> {
  /** By address, each in one piece. */
  readonly functions: readonly (FunctionInfo & { readonly rows: readonly LineRow[] })[];
}

const LANGUAGES = {
  c: Language.c89,
  'c++': Language.cPlusPlus,
  assembly: Language.assembler,
  other: undefined,
};

/** Writes the units that hold code and variables. */
export class UnitWriter {
  readonly lines = new DebugSection('.debug_line');
  readonly ranges = new DebugSection('.debug_ranges');

  constructor(
    private readonly entries: EntryWriter,
    private readonly types: TypeWriter,
    private readonly pathOf: (file: SourceFile) => string,
  ) {}

  write({ file, language, variables, functions }: UnitContents): void {
    const rows = functions.flatMap((each) => each.rows);
    const files = [...new Set([file, ...rows.map((row) => row.file)])];
    const linesOffset = this.lines.length;
    writeLineTable(this.lines, files, rows, this.pathOf);
    const attributes: Attributes = [
      text(At.name, this.pathOf(file)),
      number(At.language, LANGUAGES[language]),
      [At.stmtList, Form.secOffset, (out) => out.offsetIn(this.lines, linesOffset)],
      ...this.rangeList(functions.flatMap((each) => each.ranges)),
    ];
    this.entries.unit(attributes, () => {
      for (const variable of variables) this.writeGlobal(variable);
      for (const each of functions) this.writeFunction(each, files);
    });
  }

  private rangeList(ranges: readonly AddressRange[]): Attributes {
    if (ranges.length === 0) return [];
    const offset = this.ranges.length;
    ranges.forEach(({ start, end }, index) => {
      if (ranges[index - 1]?.end !== start) this.ranges.address(start);
      if (ranges[index + 1]?.start !== end) this.ranges.address(end);
    });
    this.ranges.zeros(8);
    return [
      [At.lowPc, Form.addr, (out) => out.u32(0)],
      [At.ranges, Form.secOffset, (out) => out.offsetIn(this.ranges, offset)],
    ];
  }

  private writeGlobal(variable: Variable): void {
    const { name, type, role, location } = variable;
    const declared = [this.types.reference(type), flag(At.external, role === 'global')];
    const named = this.types.scopes.declare(Tag.variable, name, declared);
    this.entries.entry(Tag.variable, [...named, mangledName(variable), locate(location)]);
  }

  private writeFunction(found: FunctionInfo, files: readonly SourceFile[]): void {
    const { name, returns, declaration, ranges, body } = found;
    const declared = [flag(At.external), flag(At.prototyped), this.types.reference(returns)];
    const attributes = [
      ...this.types.scopes.declare(Tag.subprogram, name, declared),
      mangledName(found),
      number(At.declFile, declaration && files.indexOf(declaration.file) + 1),
      number(At.declLine, declaration?.line),
      ...extent(ranges),
    ];
    this.entries.entry(Tag.subprogram, attributes, () => this.writeScope(body));
  }

  private writeScope({ variables, children }: Scope): void {
    for (const variable of variables) {
      const { name, role, type, location } = variable;
      this.entries.entry(role === 'parameter' ? Tag.formalParameter : Tag.variable, [
        text(At.name, name),
        this.types.reference(type),
        flag(At.artificial, name === 'this'),
        role === 'static' && [At.external, Form.flag, (out) => out.u8(0)],
        mangledName(variable),
        locate(location),
      ]);
    }
    for (const child of children) {
      this.entries.entry(Tag.lexicalBlock, extent(child.ranges), () => this.writeScope(child));
    }
  }
}

/** gdb cannot demangle CodeWarrior's names, and would show one given as `DW_AT_linkage_name`. */
function mangledName({ linkageName }: { readonly linkageName?: string }): Attribute | false {
  return text(At.description, linkageName);
}

function extent([range]: readonly AddressRange[]): Attributes {
  if (!range) return [];
  return [
    [At.lowPc, Form.addr, (out) => out.address(range.start)],
    number(At.highPc, Math.max(0, range.end - range.start)),
  ];
}

/** DWARF 1 has one place for a variable. One that takes a program to find is left out. */
function locate({ entries }: Location): Attribute | false {
  const place = entries[0]?.place;
  if (!place || place.kind === 'computed') return false;
  if (place.kind === 'constant') return block(At.constValue, place.bytes);
  return expression(At.location, (out) => {
    const register = (n: number): DebugSection =>
      n < 32 ? out.u8(Op.reg0 + n) : out.u8(Op.regx).uleb(n);
    if (place.kind === 'static') out.u8(Op.addr).address(place.address);
    else if (place.kind === 'register') register(place.register);
    else if (place.kind === 'relative') out.u8(Op.breg0 + place.register).sleb(place.offset);
    else for (const half of [place.high, place.low]) register(half).u8(Op.piece).uleb(4);
  });
}
