import { SymbolError } from '../errors';
import type { Warn } from '../model';

/** A file that is damaged throughout would otherwise warn for each of its units. */
const MAX_WARNINGS = 3;

/** Turns the errors of a damaged file into a few warnings, so that the rest stays usable. */
export class DamageReport {
  private readonly reported = new Set<unknown>();

  constructor(private readonly warn: Warn) {}

  /** @param part What would be damaged. Each part is reported once. */
  guard<T>(part: unknown, fallback: T, decode: () => T): T {
    try {
      return decode();
    } catch (error) {
      if (!(error instanceof SymbolError)) throw error;
      this.report(part, error.message);
      return fallback;
    }
  }

  report(part: unknown, message: string): void {
    if (this.reported.has(part) || this.reported.size === MAX_WARNINGS) return;
    this.reported.add(part);
    this.warn(message);
  }
}
