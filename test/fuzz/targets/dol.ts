import { dolBinary } from '../../../symbols/build/binary';
import { parseDol } from '../../../symbols/dol/dol';
import { buildProgram } from '../../support/toolchain';
import { toDol } from '../../symbols/build/fixtures';
import type { FuzzTarget } from '../target';

export default {
  seeds: async () => [toDol((await buildProgram('basic.c')).elf)],
  run(input) {
    const { sections, bytesAt } = dolBinary(
      parseDol(Buffer.from(input), 'fuzz.dol'),
      'fuzz.dol',
      [],
    );
    sections.forEach(({ address, size }, index) => {
      if (address + size > (sections[index + 1]?.address ?? Infinity)) throw new Error('overlap');
      if ((bytesAt(address, size)?.length ?? size) !== size) throw new Error('short read');
    });
  },
} satisfies FuzzTarget;
