import { BRIDGE_FEATURE, BRIDGE_VERSION } from '../../gdb-proxy/bridged/protocol';
import { LinkLostError, TargetError } from '../../gdb-proxy/errors';
import type { Attachment } from '../../gdb-proxy/server/attachment';
import type { Client, ClientListener } from '../../gdb-proxy/server/client';
import { NO_BUILD } from '../../symbols/build/program';
import type { Build, Warn } from '../../symbols/model';
import { messageOf, UserError } from '../engine/game/errors';
import { Process } from '../engine/run/process';
import { settleBuild } from '../engine/session/identity';
import { GameCommands } from './commands';
import { PACKET_SIZE, targetDescription, transferred } from './documents';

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
    private readonly attachment: Attachment,
    private readonly host: { build?: Build; warn: Warn; log(message: string): void },
  ) {
    attachment.onLost = ({ message }) => this.hangUp(message);
    attachment.onEnd = () => this.game?.driver.abandon();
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
    if (this.movesWaiting === 0 && !this.game?.motion.stoppedByItself) return;
    if (this.game) this.game.driver.requestPause();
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
      if (this.attachment.isOver) this.client.end();
    });
  }

  private async answer(payload: string): Promise<string | undefined> {
    this.attachment.requireOngoing();
    const fixed = FIXED_ANSWERS.find(([pattern]) => pattern.test(payload));
    if (fixed) return fixed[1];
    if (payload === 'QStartNoAckMode') return 'OK';
    const span = /^qXfer:features:read:target\.xml:(.*)$/.exec(payload)?.[1];
    if (span !== undefined) return transferred(targetDescription(), span);
    if (/^(D(;\w+)?|k|vKill;\w+)$/.test(payload)) {
      await this.attachment.leave(!payload.startsWith('D'));
      return payload === 'k' ? undefined : 'OK';
    }
    if (!CONCERNS_GAME.test(payload)) return '';

    this.game ??= await this.attach();
    this.attachment.requireOngoing();
    if (this.interruptWaiting) this.game.driver.requestPause();
    this.interruptWaiting = false;
    return this.game.answer(payload);
  }

  private async attach(): Promise<GameCommands> {
    try {
      const target = await this.attachment.borrow();
      await target.halt();
      this.attachment.requireOngoing();
      const { build = NO_BUILD, warn } = this.host;
      return await GameCommands.takeOver(
        new Process(await settleBuild(build, target), target, warn),
      );
    } catch (error) {
      throw new LinkLostError(messageOf(error));
    }
  }

  /** RSP has no room for the reason, so it goes to whoever runs the bridge. */
  private onFailure(error: unknown): string | undefined {
    if (error instanceof LinkLostError || this.attachment.isOver)
      return void this.hangUp(messageOf(error));
    const isExpected = error instanceof TargetError || error instanceof UserError;
    this.host.log(isExpected ? error.message : `This is a bug in Antumbra: ${String(error)}`);
    return 'E01';
  }

  private hangUp(reason: string): void {
    if (!this.attachment.isOver) this.host.log(reason);
    void this.attachment.leave();
    this.client.end();
  }
}
