import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { GAME_LOG, gameLog, runUndebugged, waitForGameLog } from '../../test/support/game-log';
import { Random } from '../../test/support/random';
import type { AttachedSession, Stub } from '../../test/support/stubs';
import { buildSoakGame } from './game';
import { RandomUser } from './user';

const HANG_MS = 30_000;

export interface SoakResult {
  stops: number;
  /** The game's last line, the same as with no debugger. */
  result: string;
  /** The adapter's memory in MB, after each action. */
  memory: number[];
}

async function unlessHung<T>(work: Promise<T>): Promise<T> {
  const done = new AbortController();
  const hung = delay(HANG_MS, undefined, done).then(() => assert.fail('it hung'));
  return Promise.race([work, hung]).finally(() => done.abort());
}

function memoryMb({ adapter }: AttachedSession): number {
  const status = readFileSync(`/proc/${adapter.process.pid}/status`, 'utf8');
  return Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1]) / 1024;
}

/** Rejects at a hang, a lost or doubled stop, a leaked breakpoint or a changed game. */
export async function soak(stub: Stub, seed: number, actions: number): Promise<SoakResult> {
  const game = await buildSoakGame();
  const session = await stub.attach(game, { dolphin: GAME_LOG });
  const user = new RandomUser(session, new Random(seed));
  const { dolphin } = session.game;
  const memory = [];
  try {
    await unlessHung(user.begin());
    while (memory.length < actions) {
      await unlessHung(user.act());
      memory.push(memoryMb(session));
    }
    await unlessHung(session.request('disconnect'));
    // Two more lines: the last is printed after the detach, and sums up all before it.
    const log = await unlessHung(waitForGameLog(dolphin, gameLog(dolphin).length + 2));
    await session.close();
    assert.deepEqual(log, await runUndebugged(game.elf, log.length));
    const stops = session.history.filter(({ event }) => event === 'stopped').length;
    return { stops, result: log.at(-1) ?? '', memory };
  } catch (cause) {
    await session.close().catch(() => undefined);
    const story = [...user.log.slice(-25), ...session.output().split('\n').slice(-5)].join('\n');
    throw new Error(`Seed ${seed}, action ${memory.length + 1}: ${cause}\n${story}`, { cause });
  }
}
