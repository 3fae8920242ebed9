import type { Connection } from '../rsp/connection';
import { INTERRUPT } from '../rsp/packet';
import { SIGINT, type StopReply } from '../rsp/stop-reply';
import { startHeartbeat } from '../rsp/watchdog';
import type { ConnectOptions } from '../target';

/** Every stub answers this with an empty packet, and this one does so even while the game runs. */
const NOTHING = 'vMustReplyEmpty';

/**
 * While the game runs, the stub looks for a stop only after 100 ms of silence, or 10 ms after a
 * packet. Two packets behind a resume have it look promptly for a whole frame.
 */
const NUDGES = 2;

const NOT_POLLING_MS = 3000;

const NOT_POLLING =
  'The game is not calling umbra_gdb_poll, so the Wii cannot pause it: it may be loading, hung or ' +
  'crashed, or have been built without that call. It will pause as soon as it makes one.';

/** How a stop came about. In a poll stop the registers are not the game's and cannot be written. */
export type StopKind = 'poll' | 'trap';

/** Starting the game and waiting for it to stop, over a link that may die silently. */
export class ConsoleLink {
  haltWanted = false;
  /** The console has a request to halt that no poll stop has answered yet. */
  haltPending = false;
  private waiting = false;
  private haltSent = false;
  private noticeTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly options: ConnectOptions,
  ) {
    void connection.closed.then(startHeartbeat(connection.timeout, () => this.ping()));
  }

  /** `?` arms the stub, and must come before any breakpoint. Undefined if the game did not halt. */
  async arm(): Promise<StopKind | undefined> {
    this.connection.send('?');
    const stop = await this.connection.nextStop(true);
    return stop.bare ? undefined : kindOf(stop);
  }

  /** After `arm` gave up. The stub reports the halt only if it is asked with 0x03. */
  async awaitFirstPoll(): Promise<StopKind> {
    this.options.onNotice?.(NOT_POLLING);
    this.haltSent = true;
    this.connection.send(INTERRUPT);
    return kindOf(await this.waitForStop());
  }

  /** Makes the present or the next `go` end at the game's next poll. */
  requestHalt(): void {
    this.haltWanted = true;
    if (this.waiting) this.sendHalt();
  }

  cancelHalt(): void {
    this.haltWanted = false;
  }

  /** `haltable`: a request to halt applies to this move. */
  async go(packet: string, haltable: boolean): Promise<StopKind> {
    this.connection.send(packet);
    if (this.options.fastStops ?? true) for (let i = 0; i < NUDGES; i++) this.ping();
    const kind = kindOf(await (haltable ? this.waitForStop() : this.connection.nextStop()));
    this.haltPending &&= kind === 'trap';
    return kind;
  }

  private async waitForStop(): Promise<StopReply> {
    this.waiting = true;
    if (this.haltWanted) this.sendHalt();
    const stop = await this.connection.nextStop().finally(() => {
      this.waiting = false;
      clearTimeout(this.noticeTimer);
    });
    if (this.haltSent) {
      // If 0x03 came too late, the stop is repeated before the next answer.
      this.haltSent = false;
      await this.connection.request(NOTHING);
      const cameTooLate = this.connection.discardStops() > 0;
      this.haltPending ||= !cameTooLate && kindOf(stop) === 'trap';
    }
    return stop;
  }

  private sendHalt(): void {
    if (this.haltSent) return;
    this.haltSent = true;
    this.connection.send(INTERRUPT);
    if (this.options.fastStops ?? true) this.ping();
    this.noticeTimer = setTimeout(() => this.options.onNotice?.(NOT_POLLING), NOT_POLLING_MS);
  }

  private ping(): void {
    void this.connection.request(NOTHING);
  }
}

function kindOf(stop: StopReply): StopKind {
  return stop.signal === SIGINT ? 'poll' : 'trap';
}
