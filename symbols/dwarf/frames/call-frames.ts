import { ByteReader } from '../../bytes/byte-reader';
import type { ElfFile } from '../../elf';
import type { FrameRules, LinkAddress, Warn } from '../../model';
import { Addresses } from '../addresses';
import { DamageReport } from '../damage';
import { once } from '../../collections';
import { RangeMap, type Span } from '../range-map';
import { readFrameEntries, type FrameEntry, type FrameSection } from './frame-entries';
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
  const entries = once(() => {
    const addresses = new Addresses(elf);
    const spans: Span<FrameEntry>[] = [];
    for (const section of sections) {
      damage.guard(section, undefined, () => {
        for (const span of readFrameEntries(section))
          if (addresses.isCode(span.start)) spans.push(span);
      });
    }
    return new RangeMap(spans);
  });
  return (address) => {
    const entry = entries().at(address);
    return entry && damage.guard(entry.section, undefined, () => rulesAt(entry, address));
  };
}
