/** A request that cannot be met. The message is for the user, and the session goes on. */
export class UserError extends Error {
  override readonly name: string = 'UserError';
}

/** The stop that a request was about has passed. */
export class ResumedError extends UserError {
  override readonly name = 'ResumedError';

  constructor() {
    super('The game is running. Pause it first.');
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function cannotWrite(path: string, error: unknown): UserError {
  const { code } = error as NodeJS.ErrnoException;
  return new UserError(`${path} cannot be written (${code}). Choose another place.`);
}
