import assert from 'node:assert/strict';
import { runTool } from '../toolchain';

/** What the stub's code in the game calls while it handles a trap. */
const HANDLER_CALLS = [
  'umbra_gdb_poll',
  'OSReport',
  'AIStopDMA',
  'AIStartDMA',
  'DCInvalidateRange',
  'ICInvalidateRange',
  'ICFlashInvalidate',
  'OSLoadContext',
];

export interface GameSymbols {
  readonly poll: number;
  readonly flush: number | undefined;
  /** The function at this address, if the handler runs it directly or through calls. */
  handlerFunctionAt(address: number): string | undefined;
}

export async function readGameSymbols(elf: string): Promise<GameSymbols> {
  const listing: string = await runTool('objdump', ['-d', '--no-show-raw-insn', elf]);
  const functions = listing.split('\n\n').flatMap((text) => {
    const [, start, name] = /^([\da-f]{8}) <(.+)>:$/m.exec(text) ?? [];
    if (!name) return [];
    const last = [...text.matchAll(/^([\da-f]{8}):/gm)].at(-1)?.[1] ?? start;
    const callees = [...text.matchAll(/\sbl?\s+[\da-f]{8} <([^+>]+)>/g)].map((call) => call[1]);
    return [{ name, start: parseInt(start, 16), end: parseInt(last, 16) + 4, callees }];
  });
  const find = (name: string) => functions.find((each) => each.name === name);

  const inHandler = new Set(HANDLER_CALLS);
  for (const name of inHandler) find(name)?.callees.forEach((callee) => inHandler.add(callee));

  return {
    poll: find('umbra_gdb_poll')?.start ?? assert.fail(`${elf} has no umbra_gdb_poll`),
    flush: find('DCFlushRange')?.start,
    handlerFunctionAt: (address) =>
      functions.find((f) => inHandler.has(f.name) && address >= f.start && address < f.end)?.name,
  };
}
