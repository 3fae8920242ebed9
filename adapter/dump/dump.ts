import type { DumpFacts, RegisterName } from '../../gdb-proxy/target';
import { UserError } from '../engine/game/errors';

/** A game at one moment, as some file has it. */
export interface Dump extends Omit<DumpFacts, 'lacks'> {
  /** For people: `Dolphin save state`. */
  readonly description: string;
  readonly memory: readonly Region[];
  /** Big-endian, and only those that it has. */
  readonly registers: ReadonlyMap<RegisterName, Uint8Array>;
}

export interface Region {
  readonly start: number;
  readonly bytes: Uint8Array;
}

/** A Wii with its RAM enlarged as far as Dolphin goes has about 230 MB in a state. */
export const MAX_DUMP_BYTES = 256 * 1024 * 1024;

export function damaged(what: string, how: string): UserError {
  return new UserError(
    `The ${what} is damaged or cut off: ${how}. Ask for it again, in a zip file.`,
  );
}
