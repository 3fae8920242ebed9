import { SymbolError } from '../errors';
import type { Warn } from '../model';

export const ignoreWarning: Warn = () => undefined;

export function withoutRepeats(warn: Warn): Warn {
  const said = new Set<string>();
  return (message) => {
    if (said.has(message)) return;
    said.add(message);
    warn(message);
  };
}

/** A folder can hold thousands of files with one fault, such as another machine's objects. */
export function atMost(count: number, warn: Warn, thereAreMore: string): Warn {
  let left = count;
  return withoutRepeats((message) => warn(left-- > 0 ? message : thereAreMore));
}

/** For a file that the session can do without: one that cannot be used costs a warning. */
export function orWarn<T>(warn: Warn, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SymbolError)) throw error;
    warn(error.message);
    return undefined;
  }
}

/** One warning for many files with a like fault, of which a build can have hundreds. */
export function warnOfFirst(warn: Warn, messages: readonly string[]): void {
  const [first] = messages;
  const others = messages.length - 1;
  if (first) warn(others > 0 ? `${first} ${others} more cannot be used either.` : first);
}
