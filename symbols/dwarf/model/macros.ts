// `.debug_macro`, and the `.debug_macinfo` before it, which shares its first four codes.
import type { ByteReader } from '../../bytes/byte-reader';
import type { Macro, SourcePosition } from '../../model';
import { At } from '../constants';
import type { RawUnit } from '../entries/raw-unit';
import { getOrAdd } from '../lookup';

const Op = { define: 1, undefine: 2, start: 3, end: 4, defineAt: 5, undefineAt: 6, import: 7 };
const [IS_64_BIT, HAS_LINE_TABLE, HAS_OPCODE_TABLE] = [1, 2, 4];
/** A unit with all of the C++ library has about 5,000. This also ends imports that form a cycle. */
const MAX_STEPS = 500_000;
const DEFINITION = /^([^\s(]+)(?:\(([^)]*)\))? ?(.*)$/s;

/** The macros of one unit, in the order that the preprocessor met them. */
export class MacroTable {
  private readonly changes = new Map<string, { step: number; macro?: Macro }[]>();
  /** For each file, the step at which each of its directives came, and its end. */
  private readonly marks = new Map<string, { step: number; line: number }[]>();

  constructor(
    private readonly unit: RawUnit,
    pathOf: (file: number) => string | undefined,
  ) {
    const readers = this.first();
    const files: string[] = [];
    for (let step = 0, reader; (reader = readers.at(-1)); step++) {
      if (step === MAX_STEPS) throw reader.damaged('a unit has too many macros');
      const code = reader.u8();
      if (code === 0) readers.pop();
      else if (code === Op.import) readers.push(this.open(reader.u32()));
      else {
        const line = code === Op.end ? Infinity : reader.uleb();
        getOrAdd(this.marks, files.at(-1) ?? '', () => []).push({ step, line });
        if (code === Op.start) files.push(pathOf(reader.uleb()) ?? '');
        else if (code === Op.end) files.pop();
        else this.change(code, step, reader);
      }
    }
  }

  find(name: string, at?: SourcePosition): Macro | undefined {
    const next = at && this.marks.get(at.file.path)?.find(({ line }) => line >= at.line);
    return this.changes.get(name)?.findLast(({ step }) => step < (next?.step ?? Infinity))?.macro;
  }

  private first(): ByteReader[] {
    const { root, file } = this.unit;
    const offset = root.sectionOffset(At.macros) ?? root.sectionOffset(At.gnuMacros);
    if (offset !== undefined) return [this.open(offset)];
    const old = root.sectionOffset(At.macroInfo);
    return old === undefined ? [] : [file.section('macinfo', old)];
  }

  private open(offset: number): ByteReader {
    const reader = this.unit.file.section('macro', offset + 2);
    const flags = reader.u8();
    if (flags & (IS_64_BIT | HAS_OPCODE_TABLE)) throw reader.damaged('macros of an unknown kind');
    if (flags & HAS_LINE_TABLE) reader.skip(4);
    return reader;
  }

  private change(code: number, step: number, reader: ByteReader): void {
    if (code > Op.undefineAt) throw reader.damaged('macros of an unknown kind');
    const text = code < Op.defineAt ? reader.cString() : this.unit.file.stringAt(reader.u32());
    const [, name = '', list, body = ''] = DEFINITION.exec(text) ?? [];
    const parameters = list?.split(',').flatMap((each) => each.trim() || []);
    const defines = code === Op.define || code === Op.defineAt;
    getOrAdd(this.changes, name, () => []).push({
      step,
      macro: defines ? { parameters, body } : undefined,
    });
  }
}
