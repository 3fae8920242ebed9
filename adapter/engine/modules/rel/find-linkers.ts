import { scanFunction } from '../../../flow/function-scan';
import { functionsWith } from '../../code/find-functions';
import type { ImageSet } from '../../game/image-set';
import { LIST_ENDS } from './module-list';

/**
 * `OSLink` and `OSUnlink` in a program with no symbols. They are the functions that change the head
 * of the module list and make calls; the one that clears the list at start-up makes none.
 */
export function findLinkers(images: ImageSet): number[] {
  return functionsWith(images, (word) => (word & 0xffff) === (LIST_ENDS & 0xffff)).flatMap(
    (code) => {
      const start = code[0]?.address ?? 0;
      const { stores, calls } = scanFunction(code, { start, end: start + 4 * code.length });
      return stores.includes(LIST_ENDS) && calls.length > 0 ? start : [];
    },
  );
}
