// What the name of a source file or an object tells.
import { baseNameOf } from './sources/build-path';

/** Whether a file is of a kind that is compiled rather than included. */
export const isSourceName = (path: string): boolean => /\.(?:c|cc|cp|cpp|cxx|s)$/i.test(path);

/** A linker map names the object that a symbol came from; a symbol table, the source file. */
export const isObjectName = (path = ''): boolean => /\.o(?:bj)?$/i.test(path);

/** `d_a_npc` for `lib.a d_a_npc.o`, `src\d_a_npc.cpp` and `d_a_npc.cpp.obj`. */
export function stemOf(origin: string): string {
  const member = origin.trim().replace(/^.*\.(?:a|lib)[ (](.*?)\)?$/i, '$1');
  return baseNameOf(member)
    .toLowerCase()
    .replace(/(?:\.(?:c|cc|cp|cpp|cxx|s))?(?:\.o|\.obj)?$/, '');
}
