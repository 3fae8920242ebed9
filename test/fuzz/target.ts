import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';

/** What a file in targets/ default-exports. Seeds that are strings give string inputs. */
export interface FuzzTarget<Input extends string | Uint8Array = Uint8Array> {
  /** Valid inputs, the smaller the better. With none, as when samples are absent, it is skipped. */
  seeds(): Input[] | Promise<Input[]>;
  /**
   * Parses one input and uses the result, in a worker thread. It may throw a SymbolError,
   * TargetError or UserError. Any other error, a hang or runaway memory is a finding.
   */
  run(input: Input): unknown;
  /** Tokens worth inserting, such as keywords. */
  dictionary?: Input[];
  /** How many inputs the short run tries. Keep it under a second. Default 300. */
  shortRuns?: number;
  /** How many `npm run fuzz` tries. Keep it to a few minutes. Default 20,000. */
  longRuns?: number;
}

export type AnyTarget = FuzzTarget<string | Uint8Array>;

const TARGETS = join(__dirname, 'targets');

/** Each target's file, by name. */
export function findTargets(): Map<string, string> {
  const files = readdirSync(TARGETS).filter((file) => file.endsWith('.ts'));
  return new Map(files.sort().map((file) => [parse(file).name, join(TARGETS, file)]));
}

export function loadTarget(file: string): AnyTarget {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- tsx loads it, in any thread
  return (require(file) as { default: AnyTarget }).default;
}
