import type { ElfFile } from '../elf';
import type { DebugInfo, Warn } from '../model';
import { Addresses } from './addresses';
import { At } from './constants';
import { DamageReport } from './damage';
import { DwarfFile } from './entries/dwarf-file';
import { DwarfInfo } from './model/dwarf-info';

export { readCallFrames } from './frames/call-frames';

export interface DwarfOptions {
  /** The program or module that a separate file, such as umbra's `debug_info.o`, describes. */
  readonly host?: ElfFile;
}

/** Whether a file has DWARF 2 or later. Reads nothing. */
export function hasDwarf(elf: ElfFile): boolean {
  return (elf.section('.debug_info')?.size ?? 0) > 0;
}

/** Reads the debug sections and finds their units. Damage gives warnings, never an error. */
export function readDwarf(elf: ElfFile, warn: Warn, { host }: DwarfOptions = {}): DebugInfo {
  const file = new DwarfFile(elf, new Addresses(elf, host), new DamageReport(warn));
  const isSplit = file.units.some((unit) =>
    unit.guard(false, () => unit.root.has(At.dwoName) || unit.root.has(At.gnuDwoName)),
  );
  if (isSplit) {
    warn(
      `${elf.path} keeps its functions and variables in .dwo files, which are not read. Build without -gsplit-dwarf.`,
    );
  }
  return new DwarfInfo(file, host ?? elf);
}
