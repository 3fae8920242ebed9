import type { ElfFile } from '../elf';
import type { DebugInfo, Warn } from '../model';
import { mergeDebugInfo } from './merged-debug-info';

export const hasDwarf1 = (_elf: ElfFile): boolean => false;
export const readDwarf1 = (..._args: unknown[]): DebugInfo => mergeDebugInfo([]);
export const dwarf1SourceNames = (..._args: unknown[]): string[] => [];
export class ObjectLibrary {
  constructor(_warn: Warn) {}
  hasDebugInfo = (_path: string): boolean => false;
  sourceNames = (_path: string): string[] => [];
  debugInfoFor = readDwarf1;
}
