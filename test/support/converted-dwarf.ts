// A debug_info.o shaped like that of umbra's build: DWARF 2 from the assembler, with no code, one
// unit, one line sequence, constant addresses, bare names and no types but the fundamental ones.
import type { FunctionInfo, LineRow, Variable } from '../../symbols/model';
import { readDwarf1 } from '../../symbols/dwarf1';
import { openElf } from '../../symbols/elf';
import { buildObject, writeSource } from './toolchain';

const ABBREVIATIONS = `
  .byte 1, 0x11, 1, 0x10,6, 0x11,1, 0x12,1, 3,8, 0,0  /* unit: lines, start, end, name */
  .byte 2, 0x2e, 1, 3,8, 0x11,1, 0x12,1, 0x40,0xa, 0,0  /* function: name, start, end, frame base */
  .byte 3, 0x05, 0, 3,8, 0x49,0x13, 2,0xa, 0,0  /* parameter: name, type, location */
  .byte 4, 0x34, 0, 3,8, 0x49,0x13, 2,0xa, 0,0  /* local */
  .byte 5, 0x24, 0, 3,8, 0xb,0xb, 0x3e,0xb, 0,0  /* fundamental type: name, size, encoding */
  .byte 0`;

/**
 * Converts the DWARF 1 of a linked program or a .plf, and gives the object's path.
 * @param source The path that every line is credited to.
 */
export async function convertLikeUmbra(path: string, source: string): Promise<string> {
  const elf = openElf(path);
  const text = elf.section('.text');
  const shift = text.statedAddress - text.address;
  const debug = readDwarf1(elf, (message) => console.warn(message));
  const [{ file, functions: all }] = debug.units();
  const functions = all.filter(({ declaration }) => declaration.file === file);
  const own = debug.linesOf(file);
  // A header's functions are left out, and their rows laid over the source file's code.
  const header = all.flatMap((each) =>
    functions.includes(each) ? [] : debug.linesIn(each.ranges[0]),
  );
  const strays = header
    .map((row) => ({ ...row, start: row.start - header[0].start + own[0].start }))
    .filter(({ start }) => !own.some((row) => row.start === start));
  const rows = [...own, ...strays].sort((a, b) => a.start - b.start);
  const [start, end] = [functions[0].entry + shift, functions.at(-1).ranges[0].end + shift];
  const assembly = `
  .section .debug_abbrev${ABBREVIATIONS}

  .section .debug_info
0: .long 9f - 1f
1: .short 2; .long 0; .byte 4
  .byte 1; .long 0, ${start}, ${end}; .asciz "debug"
.Lint: .byte 5; .asciz "int"; .byte 4, 5
.Lother: .byte 5; .asciz "void*"; .byte 4, 1
${functions.map((each) => describeFunction(each, shift)).join('\n')}
  .byte 0
9:
  .section .debug_line
  .long 9f - 1f
1: .short 2; .long 3f - 2f
2: .byte 4, 1, 0, 1, 10, 0,1,1,1,1,0,0,0,1, 0; .asciz "${source}"; .byte 0, 0, 0, 0
3: ${rows.map((row, index) => describeRow(row, rows[index - 1]?.line ?? 1, shift)).join('\n')}
  .byte 0, 1, 1
9:
`;
  return buildObject(await writeSource('debug_info.S', assembly), { dwarf: false });
}

function describeFunction({ name, ranges: [range], body }: FunctionInfo, shift: number): string {
  const head = `.byte 2; .asciz "${name.split('::').at(-1)}"; .long ${range.start + shift}, ${range.end + shift}`;
  return [head, '.byte 1, 0x51', ...body.variables.map(describeVariable), '.byte 0'].join('\n');
}

/** One with no home is passed on as being in r0. */
function describeVariable({ name, role, type, location }: Variable): string {
  const place = location.entries[0]?.place;
  const register = place?.kind === 'register' ? place.register : 0;
  const label = type.kind === 'scalar' ? '.Lint' : '.Lother';
  return `.byte ${role === 'parameter' ? 3 : 4}; .asciz "${name}"; .long ${label} - 0b; .byte 1, ${0x50 + register}`;
}

function describeRow({ start, line }: LineRow, lastLine: number, shift: number): string {
  return `.byte 0, 5, 2; .long ${start + shift}; .byte 3; .sleb128 ${line - lastLine}; .byte 1`;
}
