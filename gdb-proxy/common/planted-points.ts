import { RefusedError } from '../errors';
import { command } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import type { Points } from './stub';
import { mergeWatchpoints } from './watch-ranges';

const WATCH_TYPES = { write: 2, read: 3, readWrite: 4 };

/** The breakpoints and watchpoints that the stub holds now. */
export class PlantedPoints {
  private breakpoints = new Set<number>();
  /** Each as its packet has it after the `Z`, so that it is removed exactly as it was set. */
  private watchpoints = new Set<string>();

  constructor(
    private readonly connection: Connection,
    /** Called as each breakpoint is sent, with all that there will be. */
    private readonly onInsert?: (address: number, all: ReadonlySet<number>) => void,
  ) {}

  get isEmpty(): boolean {
    return this.breakpoints.size === 0 && this.watchpoints.size === 0;
  }

  /** Sends the difference, removals first. The outcome may be awaited late. */
  sync(points: Points): Promise<void> {
    const ranges = mergeWatchpoints(points.watchpoints).map(
      ({ access, address, length }) =>
        `${WATCH_TYPES[access]},${address.toString(16)},${length.toString(16)}`,
    );
    const breakpoints = new Set(points.breakpoints);
    const watchpoints = new Set(ranges);
    const code = (address: number): string => `0,${address.toString(16)},4`;
    const outcomes = [
      ...missing(this.watchpoints, watchpoints).map((range) => this.remove(range)),
      ...missing(this.breakpoints, breakpoints).map((address) => this.remove(code(address))),
      ...missing(watchpoints, this.watchpoints).map((range) =>
        this.insert(range, () => this.watchpoints.delete(range)),
      ),
      ...missing(breakpoints, this.breakpoints).map((address) => {
        const inserted = this.insert(code(address), () => this.breakpoints.delete(address));
        this.onInsert?.(address, breakpoints);
        return inserted;
      }),
    ];
    this.breakpoints = breakpoints;
    this.watchpoints = watchpoints;
    return inBackground(Promise.all(outcomes).then(() => undefined));
  }

  private remove(point: string): Promise<unknown> {
    return this.connection.request(`z${point}`);
  }

  private async insert(point: string, onRefusal: () => void): Promise<void> {
    await command(this.connection, `Z${point}`).catch((error: unknown) => {
      if (error instanceof RefusedError) onRefusal();
      throw error;
    });
  }
}

function missing<T>(from: ReadonlySet<T>, within: ReadonlySet<T>): T[] {
  const found = [];
  for (const each of from) if (!within.has(each)) found.push(each);
  return found;
}
