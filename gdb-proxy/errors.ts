/** The target could not do what was asked. The message names the cause and the remedy. */
export class TargetError extends Error {
  override readonly name: string = 'TargetError';
}

/** The connection is gone: every request in flight, and every later one, fails with this. */
export class LinkLostError extends TargetError {
  override readonly name = 'LinkLostError';
}
