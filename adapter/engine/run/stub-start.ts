import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { Abilities } from '../../../gdb-proxy/target';
import type { ImageSet } from '../image-set';
import type { Reason } from '../reason';
import { codeOnDisk } from '../stack/code-reader';

const BLR = 0x4e800020;

/** Makes the functions that would start the stub a second time return 0 at once. */
export function stubStartReasons(images: ImageSet, { stubStarters = [] }: Abilities): Reason[] {
  const code = codeOnDisk(images);
  const symbols = stubStarters.flatMap((name) => images.main.program?.symbols.find(name) ?? []);
  return symbols.map(({ address, size }) => ({
    address,
    async onHit(halt) {
      // By way of a `blr`, a breakpoint at the return address is met as usual.
      let exit = address;
      while (exit < address + size && code(exit) !== BLR) exit += 4;
      await Promise.all([
        halt.writeRegister('r3', wordsToBytes(0)),
        halt.writeRegister('pc', wordsToBytes(code(exit) === BLR ? exit : halt.registers.lr)),
      ]);
      return undefined;
    },
  }));
}
