import type { AddressRange, SourcePosition, Unit } from '../../model';
import type { Entry } from '../entries/entry';
import type { RawUnit } from '../entries/raw-unit';
import type { SourceFiles } from '../lines/source-files';
import type { HostFunctions } from '../host-functions';
import type { LinkTimeUnits } from './link-time';
import type { Types } from './types';

/** What the units of one file share, since an entry may refer into any of them. */
export interface Context {
  readonly types: Types;
  /** What `.debug_aranges` gives a unit, if it lists it. */
  indexedRanges(unit: RawUnit): readonly AddressRange[] | undefined;
  readonly sources: SourceFiles;
  readonly linkTime: LinkTimeUnits;
  readonly unitOf: (raw: RawUnit) => Unit;
  readonly hostFunctions: () => HostFunctions;
  /** The size of the variable that an entry describes. */
  readonly measure: (entry: Entry) => number;
  /** @param file A number in the line table of `unit`. */
  position(
    unit: RawUnit,
    file?: number,
    line?: number,
    column?: number,
  ): SourcePosition | undefined;
}
