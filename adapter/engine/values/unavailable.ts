import { UserError } from '../game/errors';
import { hex32 } from '../game/words';

export const OPTIMIZED_OUT = 'optimized out';
export const NOT_IN_DUMP = 'unavailable: not in the dump';
export const DROPPED = 'unavailable: the JIT may have dropped its register';

/** A value cannot be known. Views show `placeholder` in its place. */
export class UnavailableError extends UserError {
  override readonly name = 'UnavailableError';
  readonly placeholder: string;

  constructor(readonly reason: string) {
    super(`The value is not known: ${reason}.`);
    this.placeholder = `<${reason}>`;
  }

  static unreadable(address: number): UnavailableError {
    return new UnavailableError(`unreadable ${hex32(address)}`);
  }
}

export async function ifAvailable<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof UnavailableError) return undefined;
    throw error;
  }
}
