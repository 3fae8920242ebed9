export function isCancellation(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}
