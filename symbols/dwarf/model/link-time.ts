import { once } from '../../collections';
import { At, Tag } from '../constants';
import type { Abbreviation } from '../entries/abbreviations';
import type { DwarfFile } from '../entries/dwarf-file';
import type { Entry } from '../entries/entry';
import type { RawUnit } from '../entries/raw-unit';

/**
 * With `-flto`, a source file's unit has only names and types. Code and addresses are in units
 * that the linker made, which mix all files and whose entries refer back to the sources'.
 */
export class LinkTimeUnits {
  readonly all: () => readonly RawUnit[];
  private readonly placed = once(() => {
    const byOrigin = new Map<number, Entry>();
    for (const unit of this.all()) {
      unit.guard(undefined, () => {
        for (const entry of unit.entriesWhere(isPlacedVariable)) {
          // A function's static that is apart from its code has a stand-in for the function.
          const owner = entry.enclosingFunction;
          if (owner?.has(At.lowPc) || owner?.has(At.ranges)) continue;
          byOrigin.set(sourceEntryOf(entry).offset, entry);
        }
      });
    }
    return byOrigin;
  });

  constructor(file: DwarfFile) {
    this.all = once(() => file.units.filter((unit) => unit.guard(false, () => isLinkTime(unit))));
  }

  /** The entry that says where a global or a static went, or else the one given. */
  placing(variable: Entry): Entry {
    if (this.all().length === 0 || variable.has(At.location)) return variable;
    return this.placed().get(sourceEntryOf(variable).offset) ?? variable;
  }
}

/** The unit of the source file that an entry was written in. */
export function sourceUnitOf(entry: Entry): RawUnit {
  return isLinkTime(entry.unit) ? entry.declaration.unit : entry.unit;
}

function sourceEntryOf(entry: Entry): Entry {
  return entry.reference(At.abstractOrigin) ?? entry;
}

function isLinkTime({ producer }: RawUnit): boolean {
  return producer?.startsWith('GNU GIMPLE') ?? false;
}

function isPlacedVariable({ tag, attributes }: Abbreviation): boolean {
  return (
    tag === Tag.variable && (attributes.includes(At.location) || attributes.includes(At.constValue))
  );
}
