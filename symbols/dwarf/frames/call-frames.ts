import { ByteReader } from '../../bytes/byte-reader';
import type { ElfFile } from '../../elf';
import type { FrameRules, LinkAddress, Warn } from '../../model';
import { Addresses } from '../addresses';
import { DamageReport } from '../damage';
import { once } from '../../collections';
import { FrameTable, type FrameSection } from './frame-entries';
import { rulesAt } from './frame-rules';

/** Looks up `.debug_frame` and `.eh_frame`, which are indexed on first use. Never throws. */
export function readCallFrames(
  elf: ElfFile,
  warn: Warn,
): (address: LinkAddress) => FrameRules | undefined {
  const damage = new DamageReport(warn);
  const sections = ['.debug_frame', '.eh_frame'].flatMap((name) =>
    damage.guard(elf, [], (): FrameSection[] => {
      const section = elf.section(name);
      if (!section) return [];
      const data = new ByteReader(elf.relocated(section), elf.describe(section));
      return [name === '.eh_frame' ? { data, ehAddress: section.address } : { data }];
    }),
  );
  const tables = once(() => {
    const addresses = new Addresses(elf);
    return sections.map((section) => {
      const table = new FrameTable(section);
      damage.guard(table, undefined, () => table.index((address) => addresses.isCode(address)));
      return table;
    });
  });
  return (address) => {
    for (const table of tables()) {
      const entry = table.at(address);
      if (entry) return damage.guard(table, undefined, () => rulesAt(entry, address));
    }
    return undefined;
  };
}
