import { isBlockClear } from '../../../gdb-proxy/ppc/access';
import { codeWhere } from '../code/code-reader';
import type { ImageSet } from '../game/image-set';
import { hex32 } from '../game/words';
import type { Output, Reason } from '../stops/reason';

/** Each pass holds the game for about a millisecond. */
const MAX_PASSES = 2000;

/**
 * Dolphin checks no watchpoint at `dcbz`. A breakpoint on each has the target step it, which
 * does report what it touched.
 * @param onBusy That one slows the game too much, so it should go.
 */
export function blockClearReasons(
  images: ImageSet,
  output: Output,
  onBusy: (address: number) => void,
): Reason[] {
  return codeWhere(images.main, isBlockClear).map((address) => {
    let passes = 0;
    return {
      address,
      onHit() {
        if (++passes === MAX_PASSES) {
          const place = images.symbolAt(address)?.symbol.name ?? hex32(address);
          output(
            'notice',
            `The dcbz in ${place} runs too often to be checked, so data breakpoints no longer see what it clears.`,
          );
          onBusy(address);
        }
        return Promise.resolve(undefined);
      },
    };
  });
}
