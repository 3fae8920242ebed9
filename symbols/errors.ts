/** A file that cannot be used. The message names the file, the cause and the remedy. */
export class SymbolError extends Error {
  override readonly name = 'SymbolError';
}
