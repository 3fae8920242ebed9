// A model of a Wii under umbra's Nintendont: the stub's ARM half, and a PowerPC with its caches that
// runs the game's half. It follows the stub's source; it has never been compared with a console.
import assert from 'node:assert/strict';
import { type Link, type LinkOptions, startLink } from '../link';
import { boot } from './boot';
import { Commands } from './commands';
import { Machine } from './machine';
import { ConsoleMemory } from './memory';
import { StubServer } from './server';

export interface WiiModelOptions {
  /** Latency, jitter and fragmentation. */
  link?: LinkOptions;
  /** Keeps the stub's waits of 100 and 10 ms. By default a stop is reported at once. */
  realTime?: boolean;
  /** How long `?` waits for the game to poll. Default 3000 ms, or none if polling is turned off. */
  haltWait?: number;
  /** Starts the game at once. By default it is held at its entry until the first halt request. */
  running?: boolean;
}

export interface WiiModel {
  /** For `target`. Clients are served one after another. */
  readonly address: string;
  /** Counts round trips and fails on demand. */
  readonly link: Link;
  readonly machine: Machine;
  /** What a client did that has harmed the game, or would have harmed a console. */
  readonly hazards: string[];
  /** What the game has printed, without the stub's own lines. */
  log(): string[];
  /** The first `count` of those, when there are that many. */
  waitForLog(count: number): Promise<string[]>;
  /** The addresses of the stub's breakpoints now. */
  planted(): number[];
  /** Breakpoints that the last client left for the stub to remove. */
  abandoned(): number[];
  /** Resolves once no client is being served. */
  idle(): Promise<void>;
  /** Turns the console off, then fails if there was a hazard. */
  stop(): Promise<void>;
}

/** Boots an ELF or a DOL. */
export async function startWiiModel(
  program: string,
  options: WiiModelOptions = {},
): Promise<WiiModel> {
  const hazards: string[] = [];
  const machine = new Machine(hazards);
  await boot(machine.core, program);
  if (options.running) machine.start();
  const memory = new ConsoleMemory(machine, hazards);
  const server = new StubServer(new Commands(machine, memory, hazards), machine, options, hazards);
  const link = await startLink(await server.listen(), options.link);
  const log = () => [...machine.log];
  return {
    address: link.address,
    link,
    machine,
    hazards,
    log,
    async waitForLog(count) {
      await machine.until(() => machine.log.length >= count);
      return log().slice(0, count);
    },
    planted: () => memory.planted(),
    abandoned: () => server.abandoned,
    idle: () => server.idle(),
    async stop() {
      machine.switchOff();
      await link.close();
      await server.close();
      assert.deepEqual(hazards.splice(0), [], 'the client ran into hazards of the Nintendont stub');
    },
  };
}
