import { readFileSync } from 'node:fs';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { Tag } from '../../../symbols/dwarf1/constants';
import { parseElf } from '../../../symbols/elf';
import { captureObject } from '../../support/captures';
import { ElfWriter } from '../../support/elf-writer';
import { HOST_IO_OBJECT } from '../../support/host-io';
import { inRegister, INT, ObjectBuilder, pointerTo } from '../../support/object-builder';
import { hasSamples } from '../../support/samples';
import { explore } from '../explore';
import type { FuzzTarget } from '../target';

const CAPTURES = [
  'twilight_princess_jaiaudible_wii_1_0',
  'animal_crossing_nubevent_gc_1_3',
  'animal_crossing_cardnet_gc_1_2_5n',
];

export function objectSeeds(): Uint8Array[] {
  const object = new ObjectBuilder('a.cpp', true);
  const owner = object.record('Thing', { next: pointerTo(object.record('Other')), size: INT });
  const uses = [object.variable('count$1', INT, 'local'), object.variable('gThing', owner)];
  const children = [object.child(Tag.parameter, 'this', pointerTo(owner), inRegister(31))];
  object
    .function('run__5ThingFv', { owner, uses, children, code: ['f', 0] })
    .include('a.h')
    .function('f');
  const samples = hasSamples ? [readFileSync(HOST_IO_OBJECT), ...CAPTURES.map(captureObject)] : [];
  return [object.finish(), ...samples];
}

/** With its references in place and no symbols, as a linker and then `strip` could leave it. */
function linked(object: Uint8Array): Uint8Array {
  const [from, to] = [parseElf(object, 'seed.o'), new ElfWriter()];
  for (const section of from.sections.filter(({ name }) => /^\.(text|line|debug)$/.test(name))) {
    to.bytes(to.section(section.name, section.address)).raw(from.relocated(section));
  }
  return to.finish(0);
}

export default {
  seeds: () => objectSeeds().flatMap((object) => [object, linked(object)]),
  run: (input) => explore(readDwarf1(parseElf(input, 'fuzzed.o'), () => undefined)),
  shortRuns: 150,
} satisfies FuzzTarget<Uint8Array>;
