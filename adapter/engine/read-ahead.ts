import type { Program } from '../../symbols/model';
import { baseNameOf } from '../../symbols/sources/build-path';

/**
 * Looks up `main`'s source file, which builds the tables that the first breakpoint in any file
 * would wait for. It is for a time when the target keeps us waiting anyway.
 */
export function readAhead({ symbols, debug }: Program): void {
  const [main] = symbols.named('main');
  const file = main && debug.functionAt(main.address)?.unit.file;
  if (file) debug.filesNamed(baseNameOf(file.path));
}
