import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { GAME_LOG, runUndebugged } from '../../test/support/game-log';
import { Random } from '../../test/support/random';
import type { AttachedSession, Stub } from '../../test/support/stubs';
import { buildSoakGame, editableObjects } from './game';
import { RandomUser } from './user';

const HANG_MS = 30_000;
const PROBED = { NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'heap-probe.cjs'))}` };

export interface SoakResult {
  stops: number;
  guards: number;
  /** The game's last checksum, the same as with no debugger. */
  result: string;
  /** The adapter's live heap in MB, after each quarter of the actions. */
  memory: number[];
}

async function unlessHung<T>(work: Promise<T>): Promise<T> {
  const done = new AbortController();
  const hung = delay(HANG_MS, undefined, done).then(() => assert.fail('it hung'));
  return Promise.race([work, hung]).finally(() => done.abort());
}

async function heapMb({ adapter }: AttachedSession): Promise<number> {
  adapter.process.kill('SIGUSR2');
  const [text] = await once(adapter.process.stderr, 'data');
  return Number(/heap (\d+)/.exec(text)?.[1]) / 2 ** 20;
}

/** Rejects at a hang, a lost or doubled stop, a leaked breakpoint or a changed game. */
export async function soak(stub: Stub, seed: number, actions: number): Promise<SoakResult> {
  const game = await buildSoakGame();
  const { objects, recompile } = await editableObjects();
  const session = await stub.attach(game, { config: { objects }, dolphin: GAME_LOG, env: PROBED });
  const user = new RandomUser(session, new Random(seed), recompile, stub.isWii);
  const booted = session.game;
  const memory = [];
  let done = 0;
  try {
    await unlessHung(user.begin());
    for (const quarter of [1, 2, 3, 4]) {
      for (; done < (actions * quarter) / 4; done++) await unlessHung(user.act());
      memory.push(await unlessHung(heapMb(session)));
    }
    await unlessHung(session.request('disconnect'));
    // Enough lines to hold a checksum from after the detach, which sums up all before it.
    const log = await unlessHung(booted.waitForLog(booted.log().length + 3));
    await session.close();
    assert.deepEqual(log, await runUndebugged(game.elf, log.length));
    const stops = session.history.filter(({ event }) => event === 'stopped').length;
    return {
      stops,
      guards: user.guards,
      result: log.findLast((line) => line.includes('checksum')) ?? '',
      memory,
    };
  } catch (cause) {
    const story = [
      ...user.log.slice(-25),
      ...session.output().split('\n').slice(-5),
      ...(booted.dolphin?.stderr().split('\n') ?? booted.log()).slice(-5),
      await session.close().then(() => '', String),
    ].join('\n');
    throw new Error(`Seed ${seed}, action ${done + 1}: ${cause}\n${story}`, { cause });
  }
}
