import { CONVERTED_PRODUCER } from '../dwarf/constants';
import { Compilation } from '../dwarf1/compilation';
import type { ElfFile } from '../elf';
import { SymbolError } from '../errors';
import type { DebugInfo, SourceFile } from '../model';
import { replaceDebugSections } from './replace-debug-sections';
import { writeDwarf, type Counts } from './write-dwarf';

export interface Converted extends Counts {
  readonly bytes: Buffer;
  /** The files that it was made from. */
  readonly inputs: readonly string[];
}

/**
 * The file with DWARF 4 for all that `debug` knows from DWARF 1. Undefined where that is nothing.
 * @param pathOf The path to record for a source file.
 */
export function convertProgram(
  elf: ElfFile,
  debug: DebugInfo,
  pathOf: (file: SourceFile) => string = ({ path }) => path,
): Converted | undefined {
  const info = elf.section('.debug_info');
  if (info && elf.data(info).includes(CONVERTED_PRODUCER)) {
    throw new SymbolError(
      `${elf.path} has been converted already. Convert the file that the linker wrote.`,
    );
  }
  // The build folder also holds objects that went into other programs, or into none.
  const isLinked = ({ debugFile, functions, variables }: Compilation): boolean =>
    debugFile.elf.path === elf.path || functions.length + variables.length > 0;
  const compilations = [...debug.units()]
    .filter((unit) => unit instanceof Compilation)
    .filter(isLinked);
  const { sections, counts } = writeDwarf(compilations, pathOf);
  if (counts.units === 0 && !elf.section('.debug')) return undefined;
  const inputs = [elf.path, ...compilations.map(({ debugFile }) => debugFile.elf.path)];
  return { ...counts, bytes: elf.source.batch(() => replaceDebugSections(elf, sections)), inputs };
}
