import { BRIDGE_FEATURE, BRIDGE_VERSION } from '../../bridged/protocol';
import { LinkLostError, TargetError } from '../../errors';
import type { Target } from '../../target';
import type { Client, ClientListener } from '../client';
import type { Insight } from '../insight';
import type { Visit } from '../visit';
import { GameCommands } from './commands';
import { targetDescription } from './documents';
import { PACKET_SIZE, transferred } from './transfer';

const FEATURES = [
  `PacketSize=${PACKET_SIZE.toString(16)}`,
  'QStartNoAckMode+',
  'swbreak+',
  'hwbreak+',
  'vContSupported+',
  ...['features', 'memory-map', 'libraries', 'threads'].map((name) => `qXfer:${name}:read+`),
  `${BRIDGE_FEATURE}=${BRIDGE_VERSION}`,
].join(';');

const FIXED_ANSWERS: readonly (readonly [RegExp, string])[] = [
  [/^qSupported(:|$)/, FEATURES],
  [/^qAttached(:|$)/, '1'],
  [/^vCont\?$/, 'vCont;c;C;s;S;r'],
  [/^qsThreadInfo$/, 'l'],
  [/^qSymbol::$/, 'OK'],
  [/^qXfer:features:read:(?!target\.xml:)/, 'E00'],
];

/** What `GameCommands` answers. Any other packet is one that we do not know. */
const CONCERNS_GAME =
  /^([?gGpPmMXZzcCsSHT]|vCont;|qC$|qfThreadInfo$|qXfer:(memory-map|libraries|threads):read:)/;
const MOVES = /^([cCsS]|vCont;)/;
const MAX_WAITING_PACKETS = 4096;

/** Serves standard RSP: packets are answered one by one, in order. */
export class GdbSession implements ClientListener {
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private movesWaiting = 0;
  /** It came behind a move, before the game had been attached to. */
  private interruptWaiting = false;
  private game?: GameCommands;

  constructor(
    private readonly client: Client,
    private readonly visit: Visit,
    private readonly host: { insightFor(target: Target): Insight; log(message: string): void },
  ) {
    visit.onLost = ({ message }) => this.hangUp(message);
  }

  onPacket(payload: string): void {
    if (payload.length > PACKET_SIZE) return this.onGarbled();
    // It takes effect as it is read, since the packets behind it may already be here.
    if (payload === 'QStartNoAckMode') this.client.acknowledges = false;
    const moves = MOVES.test(payload);
    if (moves) this.movesWaiting++;
    this.enqueue(() => this.answer(payload).finally(() => moves && this.movesWaiting--));
  }

  /**
   * One that has raced a stop is kept for the next move, as the protocol asks: gdb may pass over
   * that stop. One that finds the game halted already at the client's wish has nothing to do.
   */
  onInterrupt(): void {
    const motion = this.game?.motion;
    if (this.movesWaiting === 0 && !motion?.stoppedByItself) return;
    if (motion) motion.interrupt();
    else this.interruptWaiting = true;
  }

  onGarbled(): void {
    this.enqueue(() => Promise.resolve('E01'));
  }

  private enqueue(answer: () => Promise<string | undefined>): void {
    if (++this.waiting > MAX_WAITING_PACKETS)
      return this.hangUp('A client sent packets without end.');
    this.queue = this.queue.then(async () => {
      const reply = await answer().catch((error: unknown) => this.onFailure(error));
      this.waiting--;
      if (reply !== undefined) this.client.reply(reply);
      if (this.visit.isOver) this.client.end();
    });
  }

  private async answer(payload: string): Promise<string | undefined> {
    this.visit.requireOngoing();
    const fixed = FIXED_ANSWERS.find(([pattern]) => pattern.test(payload));
    if (fixed) return fixed[1];
    if (payload === 'QStartNoAckMode') return 'OK';
    const span = /^qXfer:features:read:target\.xml:(.*)$/.exec(payload)?.[1];
    if (span !== undefined) return transferred(targetDescription(), span);
    if (/^(D(;\w+)?|k|vKill;\w+)$/.test(payload)) {
      await this.visit.leave(!payload.startsWith('D'));
      return payload === 'k' ? undefined : 'OK';
    }
    if (!CONCERNS_GAME.test(payload)) return '';

    this.game ??= await this.attach();
    if (this.interruptWaiting) this.game.motion.interrupt();
    this.interruptWaiting = false;
    return this.game.answer(payload);
  }

  private async attach(): Promise<GameCommands> {
    try {
      const target = await this.visit.borrow();
      await target.halt();
      this.visit.requireOngoing();
      const insight = this.host.insightFor(target);
      await insight.onStop();
      return new GameCommands(target, insight, this.visit);
    } catch (error) {
      throw new LinkLostError(error instanceof Error ? error.message : String(error));
    }
  }

  /** RSP has no room for the reason, so it goes to whoever runs the bridge. */
  private onFailure(error: unknown): string | undefined {
    if (error instanceof LinkLostError) return void this.hangUp(error.message);
    this.host.log(
      error instanceof TargetError ? error.message : `This is a bug in Antumbra: ${String(error)}`,
    );
    return 'E01';
  }

  private hangUp(reason: string): void {
    if (!this.visit.isOver) this.host.log(reason);
    void this.visit.leave();
    this.client.end();
  }
}
