// A model of the GDB stub in umbra's Nintendont, with real Dolphin as its PowerPC. It follows the
// stub's source; it has never been compared with a console.
import assert from 'node:assert/strict';
import { connectTarget } from '../../../gdb-proxy/connect';
import type { MemoryRange } from '../../../gdb-proxy/target';
import { type Dolphin, type DolphinOptions, startDolphin } from '../dolphin';
import { type Link, type LinkOptions, startLink } from '../link';
import { Commands } from './commands';
import { readGameSymbols } from './game-symbols';
import { ConsoleMemory } from './memory';
import { PowerPc } from './power-pc';
import { StubServer } from './server';

export interface WiiModelOptions {
  dolphin?: DolphinOptions;
  /** Latency, jitter and fragmentation. */
  link?: LinkOptions;
  /** Keeps the stub's waits of 100 and 10 ms. By default a stop is reported at once. */
  realTime?: boolean;
  /** How long `?` waits for the game to poll. Default 3000 ms, or none if polling is turned off. */
  haltWait?: number;
  /** Starts the game at once. By default it is held at its entry until the first halt request. */
  running?: boolean;
  /** The game's writes to this range stay in its data cache until it flushes them. */
  dataCache?: MemoryRange;
  /** Float registers keep the values that they had at the last poll stop. */
  staleFloats?: boolean;
  /** An ELF with the game's symbols, where what is booted has none. */
  symbolsFrom?: string;
}

export interface WiiModel {
  /** For `target`. Clients are served one after another. */
  readonly address: string;
  /** Counts round trips and fails on demand. */
  readonly link: Link;
  readonly dolphin: Dolphin;
  readonly cpu: PowerPc;
  /** What a client did that would have harmed a console. */
  readonly hazards: string[];
  /** The addresses of the stub's breakpoints now. */
  planted(): number[];
  /** Breakpoints that the last client left for the stub to remove. */
  abandoned(): number[];
  /** Resolves once no client is being served. */
  idle(): Promise<void>;
  /** Ends Dolphin and the servers, then fails if there was a hazard. */
  stop(): Promise<void>;
}

export async function startWiiModel(elf: string, options: WiiModelOptions = {}): Promise<WiiModel> {
  const symbols = await readGameSymbols(options.symbolsFrom ?? elf);
  const dolphin = await startDolphin(elf, options.dolphin);
  try {
    const hazards: string[] = [];
    const target = await connectTarget({ address: dolphin.address, timeout: 60_000 });
    await target.halt();
    const memory = new ConsoleMemory(target, symbols, hazards, options.dataCache);
    const cpu = new PowerPc(target, memory, symbols, options.staleFloats ?? false);
    await memory.flush(0, 2 ** 32);
    if (options.running) cpu.boot();
    const server = new StubServer(new Commands(cpu, memory, hazards), cpu, options, hazards);
    const link = await startLink(await server.listen(), options.link);
    // Dolphin's end is the console's power going off.
    void target.closed.then(() => ((link.down = true), link.fail()));
    return {
      address: link.address,
      link,
      dolphin,
      cpu,
      hazards,
      planted: () => memory.planted(),
      abandoned: () => server.abandoned,
      idle: () => server.idle(),
      async stop() {
        await link.close();
        await server.close();
        target.close();
        await dolphin.stop();
        assert.deepEqual(hazards, [], 'the client ran into hazards of the Nintendont stub');
      },
    };
  } catch (error) {
    await dolphin.stop();
    throw error;
  }
}
