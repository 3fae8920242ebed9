// The stubs that the DAP tests run against, each behind the same two calls.
import assert from 'node:assert/strict';
import { startBreakpointTap } from './breakpoint-tap';
import { type Dolphin, type DolphinOptions, startDolphin } from './dolphin';
import { gameLog, waitForGameLog } from './game-log';
import { type Link, startLink } from './link';
import { ROOT } from './paths';
import { type Session, startAdapter } from './session';
import { startWiiModel, type WiiModel, type WiiModelOptions } from './wii-model';

/** A booted game that waits for a client. */
export interface Game {
  readonly address: string;
  readonly dolphin?: Dolphin;
  readonly wii?: WiiModel;
  /** What it has printed with `OSReport`. On Dolphin that needs `GAME_LOG`. */
  log(): string[];
  /** The first `count` of those lines, when there are that many. */
  waitForLog(count: number): Promise<string[]>;
  /** As a user who closes Dolphin, or pulls the Wii's plug. */
  switchOff(): Promise<void>;
  /** Call it after the client has gone. Fails if it left a breakpoint or ran into a hazard. */
  end(): Promise<void>;
}

export interface AttachOptions {
  /** More launch keys. `stopOnEntry` is true unless set here, and that stop is waited for. */
  config?: Record<string, unknown>;
  /** Runs before `configurationDone`, as an editor's breakpoints do. */
  configure?: (session: Session) => Promise<unknown>;
  /** Ignored on the Wii model. */
  dolphin?: DolphinOptions;
  /** Ignored on Dolphin. */
  wii?: WiiModelOptions;
  /** More of the adapter's environment. */
  env?: Record<string, string>;
  /** Attaches through `session.link`, which counts round trips and can fail. */
  overLink?: boolean;
}

export type AttachedSession = Session & { game: Game; link?: Link };

export class Stub {
  /** Sessions that `attach` opened and `closeSessions` has not closed. */
  readonly sessions: AttachedSession[] = [];

  constructor(
    readonly name: 'Dolphin' | 'the Wii model',
    readonly boot: (elf: string, dolphin?: DolphinOptions, wii?: WiiModelOptions) => Promise<Game>,
  ) {}

  get isWii(): boolean {
    return this.name !== 'Dolphin';
  }

  /** Boots the program and attaches the built adapter. Closing the session ends the game. */
  async attach(
    program: { elf: string; boot?: string },
    options: AttachOptions = {},
  ): Promise<AttachedSession> {
    const adapter = startAdapter([], { ...process.env, ...options.env });
    const game = await this.boot(program.boot ?? program.elf, options.dolphin, options.wii).catch(
      async (error: unknown) => {
        await adapter.close();
        throw error;
      },
    );
    const link = options.overLink ? await startLink(game.address) : undefined;
    const afterClose = async () => {
      await link?.close();
      await game.end();
    };
    const session = Object.assign(adapter, { game, link, afterClose });
    this.sessions.push(session);
    const target = (link ?? game).address;
    const defaults = { program: program.elf, target, cwd: ROOT, stopOnEntry: true };
    const config = { ...defaults, ...options.config };
    await session.begin('attach', config, options.configure);
    if (config.stopOnEntry) await session.stopped();
    return session;
  }

  /** Closes all sessions but the first `keep`. */
  async closeSessions(keep = 0): Promise<void> {
    const closing = this.sessions.splice(keep).map((session) => session.close());
    await Promise.allSettled(closing);
    await Promise.all(closing);
  }
}

const isRunning = ({ process }: Dolphin) => process.exitCode === null && !process.signalCode;

async function bootDolphin(elf: string, options: DolphinOptions = {}): Promise<Game> {
  const dolphin = await startDolphin(elf, options);
  const game = {
    dolphin,
    log: () => gameLog(dolphin),
    waitForLog: (count: number) => waitForGameLog(dolphin, count),
    switchOff: dolphin.stop,
  };
  // A relay would hide how Dolphin behaves on TCP.
  if (options.transport === 'tcp') return { ...game, address: dolphin.address, end: dolphin.stop };
  const tap = await startBreakpointTap(dolphin.address);
  const end = async () => {
    const survived = isRunning(dolphin);
    await tap.close();
    await dolphin.stop();
    if (survived) assert.deepEqual([...tap.planted], [], 'breakpoints were left in Dolphin');
  };
  return { ...game, address: tap.address, end };
}

async function bootWii(elf: string, _?: DolphinOptions, options?: WiiModelOptions): Promise<Game> {
  const wii = await startWiiModel(elf, options);
  const end = async () => {
    const survived = wii.link.failures === 0;
    if (survived) await wii.idle();
    const left = wii.abandoned();
    await wii.stop();
    if (survived) assert.deepEqual(left, [], 'breakpoints were left in the Wii');
  };
  const switchOff = () => (wii.link.fail(), wii.stop());
  return { address: wii.address, wii, log: wii.log, waitForLog: wii.waitForLog, switchOff, end };
}

export const dolphinStub = () => new Stub('Dolphin', bootDolphin);
export const wiiStub = () => new Stub('the Wii model', bootWii);

/**
 * A suite on one stub. A session attached in a test is closed and checked after that test, and one
 * attached in `before` after the suite.
 */
function describeStub(stub: Stub, body: (stub: Stub) => void): void {
  describe(`on ${stub.name}`, () => {
    let shared = 0;
    beforeEach(() => void (shared = stub.sessions.length));
    afterEach(async function () {
      // Failing the test rather than the hook lets the rest of the suite run.
      await stub.closeSessions(shared).catch((error) => (this.test as Mocha.Hook).error(error));
    });
    body(stub);
    after(() => stub.closeSessions());
  });
}

export const onDolphin = (body: (stub: Stub) => void) => describeStub(dolphinStub(), body);
export const onWii = (body: (stub: Stub) => void) => describeStub(wiiStub(), body);

export function forEachStub(body: (stub: Stub) => void): void {
  onDolphin(body);
  onWii(body);
}
