import { NO_POINTS, type Points, withBreakpoints } from '../common/stub';
import type { ConnectOptions } from '../target';
import type { DolphinCpu } from './cpu';
import type { Reentry } from './reentry';

const NOT_PAUSING =
  'Dolphin has not paused yet. If the game is paused in its window, resume it there. ' +
  'After a save state is loaded, only a breakpoint can stop the game.';

/** How long a pause waits for a breakpoint or a step to stop the game before it breaks in. */
const GENTLE_PAUSE_MS = 150;
const STUCK_STEP_MS = 2000;
const PAUSE_NOTICE_MS = 5000;

/**
 * Stops a running game. After 0x03 Dolphin runs one more block, blind to watchpoints and perhaps
 * to a breakpoint, so where a hit could be lost that is only the last resort.
 */
export class Pauser {
  /** During the current move, or else the last. */
  isRequested = false;
  private timers: NodeJS.Timeout[] = [];

  /** @param points Those of a game that runs freely; undefined during a step. */
  constructor(
    private readonly cpu: DolphinCpu,
    private readonly reentry: Reentry,
    private readonly points: () => Points | undefined,
    private readonly options: ConnectOptions,
  ) {}

  request(): void {
    const { cpu, options } = this;
    this.isRequested = true;
    const delay = (this.points() ? GENTLE_PAUSE_MS : STUCK_STEP_MS) + 2 * cpu.connection.latency;
    this.timers = [
      setTimeout(() => cpu.breakIn(), delay),
      setTimeout(() => options.onNotice?.(NOT_PAUSING), PAUSE_NOTICE_MS),
    ];
    this.catchWithBreakpoint();
  }

  /** It goes where the game is now, since the game soon passes there again. */
  catchWithBreakpoint(): void {
    const { cpu } = this;
    if (!this.points()) return;
    if (cpu.planted.isEmpty) return cpu.breakIn();
    cpu.locate((pc) => {
      const address = this.reentry.destinationOf(pc);
      void cpu.planted.sync(withBreakpoints(this.points() ?? NO_POINTS, [address]));
    });
  }

  onStop(): void {
    this.timers.splice(0).forEach(clearTimeout);
  }
}
