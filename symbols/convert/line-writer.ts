import { ExtendedLineOp, LineOp } from '../dwarf/constants';
import type { LineRow, SourceFile } from '../model';
import type { DebugSection } from './debug-section';

const INSTRUCTION_SIZE = 4;
const LINE_BASE = -3;
const LINE_RANGE = 12;
/** Of the standard opcodes, from 1. */
const OPERAND_COUNTS = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];
const OPCODE_BASE = OPERAND_COUNTS.length + 1;

/** Writes one unit's line table. Its files are numbered from 1, in the order given. */
export function writeLineTable(
  out: DebugSection,
  files: readonly SourceFile[],
  rows: readonly LineRow[],
  pathOf: (file: SourceFile) => string,
): void {
  out.sized(() => {
    out.u16(4).sized(() => {
      out.bytes([
        INSTRUCTION_SIZE,
        1,
        1,
        LINE_BASE & 0xff,
        LINE_RANGE,
        OPCODE_BASE,
        ...OPERAND_COUNTS,
        0,
      ]);
      for (const file of files) out.cString(pathOf(file) || '<unknown>').bytes([0, 0, 0]);
      out.u8(0);
    });
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      while (rows[end] && rows[end]?.start === rows[end - 1]?.end) end++;
      writeSequence(out, files, rows.slice(start, end));
    }
  });
}

function writeSequence(
  out: DebugSection,
  files: readonly SourceFile[],
  rows: readonly LineRow[],
): void {
  let [address, file, line, column] = [NaN, 1, 1, 0];
  /** How many instructions ahead a target is, once any odd distance has been dealt with. */
  const stepsTo = (target: number): number => {
    const steps = (target - address) / INSTRUCTION_SIZE;
    address = target;
    if (Number.isInteger(steps) && steps >= 0) return steps;
    out.bytes([LineOp.extended, 5, ExtendedLineOp.setAddress]).address(target);
    return 0;
  };
  for (const row of rows) {
    const number = files.indexOf(row.file) + 1;
    if (number !== file) out.u8(LineOp.setFile).uleb((file = number));
    if ((row.column ?? 0) !== column) out.u8(LineOp.setColumn).uleb((column = row.column ?? 0));
    const [steps, lines] = [stepsTo(row.start), row.line - line];
    const special = OPCODE_BASE + steps * LINE_RANGE + (lines - LINE_BASE);
    if (lines >= LINE_BASE && lines < LINE_BASE + LINE_RANGE && special <= 0xff) out.u8(special);
    else out.u8(LineOp.advancePc).uleb(steps).u8(LineOp.advanceLine).sleb(lines).u8(LineOp.copy);
    line = row.line;
  }
  const steps = stepsTo(rows.at(-1)?.end ?? address);
  out.u8(LineOp.advancePc).uleb(steps).bytes([LineOp.extended, 1, ExtendedLineOp.endSequence]);
}
