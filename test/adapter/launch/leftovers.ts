import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

/** The ids of the processes whose command line holds `text`. */
export function processesNaming(text: string): number[] {
  const commandLine = (pid: number): string => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
    } catch {
      return '';
    }
  };
  const all = readdirSync('/proc').map(Number).filter(Boolean);
  return all.filter((pid) => commandLine(pid).includes(text));
}

/** For what another process does, of which no event tells. */
export async function until(condition: () => boolean): Promise<void> {
  const deadline = Date.now() + 40_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await delay(10);
  }
}
