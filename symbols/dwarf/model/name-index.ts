import type { Abbreviation } from '../entries/abbreviations';
import type { DwarfFile } from '../entries/dwarf-file';
import type { Entry } from '../entries/entry';
import type { RawUnit } from '../entries/raw-unit';
import { getOrAdd } from '../lookup';
import { bareName, indexKey } from './names';

/**
 * Where the entries of one kind are, by name. The first search scans the file, and keeps only an
 * offset for each entry.
 */
export class NameIndex {
  private offsets: Map<string, number[]> | undefined;

  constructor(
    private readonly file: DwarfFile,
    private readonly wanted: (shape: Abbreviation) => boolean,
    private readonly nameOf: (entry: Entry) => string | undefined = bareName,
  ) {}

  /** The entries whose name ends as `name` does and that pass a test, those of `near` first. */
  *find(
    name: string,
    test: (entry: Entry) => boolean,
    near?: RawUnit,
  ): Generator<Entry, undefined> {
    const offsets = (this.offsets ??= this.build()).get(indexKey(name)) ?? [];
    const places = offsets.map((offset) => ({ offset, unit: this.file.unitHolding(offset) }));
    const isNear = (unit?: RawUnit): number => Number(unit && near?.withTypeUnits.has(unit));
    if (near) places.sort((a, b) => isNear(b.unit) - isNear(a.unit));
    for (const { offset, unit } of places) {
      const entry = unit?.entryAt(offset);
      if (entry?.unit.guard(false, () => test(entry))) yield entry;
    }
  }

  private build(): Map<string, number[]> {
    const byKey = new Map<string, number[]>();
    // Every unit repeats the names of its headers, so each name's key is worked out once.
    const byName = new Map<string, number[]>();
    for (const unit of this.file.units) {
      const add = (offset: number, shape: Abbreviation): void => {
        const name = this.wanted(shape) ? this.nameOf(unit.entryAt(offset)) : undefined;
        if (name === undefined) return;
        let offsets = byName.get(name);
        if (!offsets) byName.set(name, (offsets = getOrAdd(byKey, indexKey(name), () => [])));
        offsets.push(offset);
      };
      unit.guard(undefined, () => unit.scan(add));
    }
    return byKey;
  }
}
