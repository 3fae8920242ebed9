// What a game on the demo's OS prints, taken from Dolphin's log and not through any debugger.
import { once } from 'node:events';
import { type Dolphin, type DolphinOptions, startDolphin } from './dolphin';

/** Pass these to Dolphin to have the log. */
export const GAME_LOG: DolphinOptions = { settings: { 'Logger.Logs.OSREPORT': 'True' } };

export const gameLog = (dolphin: Dolphin): string[] =>
  [...dolphin.stderr().matchAll(/N\[OSREPORT\]: (.*)[\r\n]/g)].map(([, line = '']) => line);

/** The first `count` lines, when there are that many. */
export async function waitForGameLog(dolphin: Dolphin, count: number): Promise<string[]> {
  const ended = dolphin.exited.then(() => true);
  while (gameLog(dolphin).length < count) {
    if ((await Promise.race([ended, once(dolphin.process.stderr, 'data')])) === true) {
      throw new Error(`Dolphin ended early:\n${dolphin.stderr()}`);
    }
  }
  return gameLog(dolphin).slice(0, count);
}

/** The first lines that the game prints with no stub and no debug mode. */
export async function runUndebugged(elf: string, lines: number): Promise<string[]> {
  const options = { transport: 'none', debugMode: false, unthrottled: true } as const;
  const dolphin = await startDolphin(elf, { ...GAME_LOG, ...options });
  return waitForGameLog(dolphin, lines).finally(dolphin.stop);
}
