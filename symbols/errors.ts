/** A file that cannot be used. The message names the file, the cause and the remedy. */
export class SymbolError extends Error {
  override readonly name = 'SymbolError';
}

export function hasChanged(path: string): SymbolError {
  return new SymbolError(
    `${path} has changed since debugging began. Restart debugging to use the new build.`,
  );
}
