import { asBuffer } from '../bytes/byte-reader';
import { ByteWriter } from '../bytes/byte-writer';
import { SectionType } from '../elf';
import { SYMBOL_SIZE } from '../elf/constants';
import { isRelocationTable, type DraftSection, type ElfDraft } from './elf-draft';

const SECTION_SYMBOL = 3;

/**
 * Drops the symbols of removed sections and gives each of `targets` a symbol, then renumbers all
 * that refers to symbols. Returns the targets' symbols, by section index.
 */
export function rewriteSymbols(
  draft: ElfDraft,
  table: DraftSection,
  removed: ReadonlySet<number>,
  targets: readonly DraftSection[],
): Map<number, number> {
  const old = draft.contentsOf(table);
  const out = new ByteWriter();
  const count = (): number => out.length / SYMBOL_SIZE;
  const renumbered = new Map<number, number>();
  const copy = (isLocal: boolean): void => {
    for (const { index, binding, section } of draft.input.symbols) {
      if ((binding === 'local') !== isLocal || (section && removed.has(section.index))) continue;
      renumbered.set(index, count());
      out.bytes(old.subarray(index * SYMBOL_SIZE, (index + 1) * SYMBOL_SIZE));
    }
  };
  // Local symbols must all come first.
  copy(true);
  const added = new Map<number, number>();
  for (const { index } of targets) {
    added.set(index, count());
    out.u32(0).u32(0).u32(0).u8(SECTION_SYMBOL).u8(0).u16(index);
  }
  table.info = count();
  copy(false);
  table.contents = out.contents;

  for (const section of draft.sections.filter(({ link }) => link === table.index)) {
    if (section.type === SectionType.group) section.info = renumbered.get(section.info) ?? 0;
    if (!isRelocationTable(section)) continue;
    const entries = (section.contents = asBuffer(draft.contentsOf(section)));
    const size = section.type === SectionType.rela ? 12 : 8;
    for (let at = 4; at + 4 <= entries.length; at += size) {
      entries.writeUIntBE(renumbered.get(entries.readUIntBE(at, 3)) ?? 0, at, 3);
    }
  }
  return added;
}
