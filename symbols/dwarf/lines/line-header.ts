import type { ByteReader } from '../../bytes/byte-reader';
import { readUnsigned, skipValue } from '../entries/forms';
import type { RawUnit } from '../entries/raw-unit';

const CONTENT = { path: 1, directory: 2 };

export interface FileName {
  readonly name: string;
  readonly directory: string;
}

export interface LineHeader {
  readonly instructionSize: number;
  readonly defaultIsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1. */
  readonly operandCounts: Uint8Array;
  /** By the number that entries and rows use. Before DWARF 5 there is no number 0. */
  readonly files: (FileName | undefined)[];
  readonly directories: readonly string[];
  readonly program: ByteReader;
}

export function readLineHeader(unit: RawUnit, offset: number): LineHeader {
  const section = unit.file.section('line', offset);
  const program = section.sub(section.u32());
  const version = program.u16();
  if (version < 2 || version > 5) throw program.damaged('a line table is not DWARF 2 to 5');
  if (version === 5) program.skip(2);
  const reader = program.sub(program.u32());
  const instructionSize = reader.u8();
  if (version >= 4) reader.skip(1);
  const defaultIsStatement = reader.u8() !== 0;
  const lineBase = reader.i8();
  const lineRange = reader.u8();
  if (lineRange === 0) throw reader.damaged('a line table has a line range of zero');
  const operandCounts = reader.bytes(reader.u8() - 1);
  const names = version === 5 ? readDescribedNames(unit, reader) : readPlainNames(reader);
  return {
    instructionSize,
    defaultIsStatement,
    lineBase,
    lineRange,
    operandCounts,
    program,
    ...names,
  };
}

/** A file as DWARF 2 to 4 list it, or nothing at the end of the list. */
export function readFileName(
  reader: ByteReader,
  directories: readonly string[],
): FileName | undefined {
  const name = reader.atEnd ? '' : reader.cString();
  if (name === '') return undefined;
  const directory = directories[reader.uleb()] ?? '';
  reader.uleb();
  reader.uleb();
  return { name, directory };
}

type Names = Pick<LineHeader, 'files' | 'directories'>;

function readPlainNames(reader: ByteReader): Names {
  const directories = [''];
  for (let name = reader.cString(); name !== ''; name = reader.cString()) directories.push(name);
  const files: Names['files'] = [undefined];
  for (let file; (file = readFileName(reader, directories));) files.push(file);
  return { files, directories };
}

function readDescribedNames(unit: RawUnit, reader: ByteReader): Names {
  const directories = readTable(unit, reader).map(({ name }) => name);
  const files = readTable(unit, reader).map(({ name, directory }) => ({
    name,
    // Directory 0 is the compilation folder, to which every name is joined later.
    directory: directory === 0 ? '' : (directories[directory] ?? ''),
  }));
  return { files, directories };
}

function readTable(unit: RawUnit, reader: ByteReader): { name: string; directory: number }[] {
  const columns = Array.from({ length: reader.u8() }, () => ({
    content: reader.uleb(),
    form: reader.uleb(),
  }));
  const count = reader.uleb();
  if (count > reader.remaining) throw reader.damaged('a line table lists more files than it holds');
  return Array.from({ length: count }, () => {
    const row = { name: '', directory: 0 };
    for (const { content, form } of columns) {
      const name = content === CONTENT.path ? unit.readString(reader, form) : undefined;
      if (name !== undefined) row.name = name;
      else if (content === CONTENT.directory) row.directory = readUnsigned(reader, form);
      else skipValue(reader, form);
    }
    return row;
  });
}
