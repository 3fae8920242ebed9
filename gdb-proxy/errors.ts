/** The target could not do what was asked. The message names the cause and the remedy. */
export class TargetError extends Error {
  override readonly name: string = 'TargetError';
}

/** The connection is gone: every request in flight, and every later one, fails with this. */
export class LinkLostError extends TargetError {
  override readonly name = 'LinkLostError';
}

/** The caller's signal ended an attempt to connect. */
export class CancelledError extends TargetError {
  override readonly name = 'CancelledError';

  constructor(address: string) {
    super(`Connecting to ${address} was cancelled.`);
  }
}

/** The stub answered, and the answer was no. */
export class RefusedError extends TargetError {
  override readonly name = 'RefusedError';
}

/** The stub answers, but the game behind it is beyond saving. Connecting again cannot help. */
export class WreckedError extends TargetError {
  override readonly name = 'WreckedError';
}

/** Nothing answers at the address. */
export class UnreachableError extends TargetError {}
