import { ByteWriter } from '../bytes/byte-writer';
import { lastAtOrBefore } from '../collections';
import { RelocationType, SectionFlag, SectionType, type ElfFile } from '../elf';
import { SymbolError } from '../errors';
import type { DebugSection, Fixup } from './debug-section';
import { ElfDraft, type DraftSection } from './elf-draft';
import { rewriteSymbols } from './symbol-rewriter';

/** DWARF 1, and the indexes that would not know of the new units. */
const OBSOLETE = [
  '.debug',
  '.line',
  '.debug_srcinfo',
  '.debug_sfnames',
  '.debug_names',
  '.gdb_index',
];
const RELA_SIZE = 12;

interface Placed {
  readonly section: DraftSection;
  /** Where the new contents start in it. */
  readonly start: number;
}

/** The file without its DWARF 1, and with new DWARF after any that GCC put in it. */
export function replaceDebugSections(elf: ElfFile, additions: readonly DebugSection[]): Buffer {
  const draft = new ElfDraft(elf);
  const obsolete = draft.sections.filter(({ name }) => OBSOLETE.includes(name));
  for (const section of obsolete) draft.remove(section);
  const placed = new Map(additions.map((addition) => [addition, append(draft, addition)]));
  const inMemory = draft.sections.filter(({ flags }) => flags & SectionFlag.alloc);

  const table = draft.sections.find(({ type }) => type === SectionType.symtab);
  if (!table && elf.relocatable)
    throw new SymbolError(`${elf.path} has no symbol table. Build it again, unstripped.`);
  const targets = elf.relocatable
    ? [...inMemory, ...[...placed.values()].map(({ section }) => section)]
    : [];
  const removed = new Set(obsolete.map(({ index }) => index));
  const symbols = table && rewriteSymbols(draft, table, removed, targets);

  /** A section and an offset in it, or for a fixed address, the address. */
  const locate = ({ target, value }: Fixup): { section?: DraftSection; offset: number } => {
    const home = target && placed.get(target);
    if (home) return { section: home.section, offset: home.start + value };
    const section = elf.relocatable
      ? inMemory[lastAtOrBefore(inMemory, value, (s) => s.address)]
      : undefined;
    const isInside = section && value <= section.address + section.size;
    return isInside ? { section, offset: value - section.address } : { offset: value };
  };
  for (const [{ fixups }, { section, start }] of placed) {
    const contents = Buffer.from(draft.contentsOf(section));
    const relocations = new ByteWriter();
    for (const fixup of fixups) {
      const { section: home, offset } = locate(fixup);
      const symbol = home && symbols?.get(home.index);
      if (symbol === undefined) contents.writeUInt32BE(offset >>> 0, start + fixup.offset);
      else
        relocations
          .u32(start + fixup.offset)
          .u32((symbol << 8) | RelocationType.addr32)
          .u32(offset);
    }
    section.contents = contents;
    if (table && relocations.length > 0)
      addRelocations(draft, section, table, relocations.contents);
  }
  return draft.serialize();
}

function append(draft: ElfDraft, { name, contents }: DebugSection): Placed {
  const existing = draft.input.section(name);
  const section =
    draft.sections[existing?.index ?? -1] ?? draft.add({ name, type: SectionType.progbits });
  const before = draft.contentsOf(section);
  section.contents = Buffer.concat([before, contents]);
  section.name = name;
  section.flags &= ~SectionFlag.compressed;
  return { section, start: before.length };
}

function addRelocations(
  draft: ElfDraft,
  section: DraftSection,
  symbols: DraftSection,
  entries: Buffer,
): void {
  const table =
    draft.relocationsOf(section).find(({ type }) => type === SectionType.rela) ??
    draft.add({
      name: `.rela${section.name}`,
      type: SectionType.rela,
      flags: SectionFlag.infoLink,
      link: symbols.index,
      info: section.index,
      alignment: 4,
      entrySize: RELA_SIZE,
    });
  table.contents = Buffer.concat([draft.contentsOf(table), entries]);
}
