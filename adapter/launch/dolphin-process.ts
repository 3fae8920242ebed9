import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { exitCodeText } from './exit-code';
import { startWatchdog } from './watchdog';

export interface DolphinExit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** Absent when we ended it or the user closed it. Otherwise says how, with its last output. */
  readonly failure?: string;
}

/** Time for Dolphin to save memory cards and caches, in milliseconds. */
const timeToQuit = 2000;
const outputKept = { characters: 4000, lines: 15 };

/** On Windows, Node already ends its children when it exits, and there are no process groups. */
const hasProcessGroups = process.platform !== 'win32';

/** A running Dolphin, and whatever a wrapper script started along with it. */
export class DolphinProcess {
  /** Resolves once the process and its socket folder are gone. Never rejects. */
  readonly exited: Promise<DolphinExit>;
  private readonly child: ChildProcess;
  private output = '';
  private ending = false;
  private gone = false;

  constructor(executable: string, args: readonly string[], cwd: string, socketFolder?: string) {
    this.child = spawn(executable, args, {
      cwd,
      detached: hasProcessGroups,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => this.remember(text));
    }
    this.exited = this.waitForExit(executable, socketFolder);
  }

  private lastOutput(): string {
    const text = stripVTControlCharacters(this.output).replace(/[^\P{Cc}\n\t]/gu, '');
    return text.trim().split('\n').slice(-outputKept.lines).join('\n');
  }

  /** Asks Dolphin to quit, and insists if it does not. */
  async stop(): Promise<void> {
    this.end('SIGTERM');
    const timer = setTimeout(() => this.end('SIGKILL'), timeToQuit);
    await this.exited;
    clearTimeout(timer);
  }

  /** For a Dolphin that waits for its client: it ignores SIGTERM, and has nothing to save. */
  async kill(): Promise<void> {
    this.end('SIGKILL');
    await this.exited;
  }

  private end(signal: NodeJS.Signals): void {
    this.ending = true;
    this.send(signal);
  }

  private send(signal: NodeJS.Signals): void {
    const { pid } = this.child;
    if (this.gone || pid === undefined) return;
    try {
      if (hasProcessGroups) process.kill(-pid, signal);
      else if (signal === 'SIGKILL') this.child.kill();
      // On Windows any signal kills outright, whereas this closes Dolphin's window.
      else execFile('taskkill', ['/pid', String(pid)], { windowsHide: true }, () => {});
    } catch {
      // It has just ended by itself.
    }
  }

  private remember(text: string): void {
    this.output = (this.output + text).slice(-outputKept.characters);
  }

  private async waitForExit(executable: string, socketFolder?: string): Promise<DolphinExit> {
    const { pid } = this.child;
    const dismissWatchdog = hasProcessGroups && pid ? startWatchdog(pid, socketFolder) : undefined;
    const outputEnded = new Promise((resolve) => this.child.once('close', resolve));
    try {
      const [code, signal] = (await once(this.child, 'exit')) as [number, NodeJS.Signals | null];
      if (hasProcessGroups) this.send('SIGKILL');
      this.gone = true;
      await Promise.race([outputEnded, delay(1000, undefined, { ref: false })]);
      if (this.ending || code === 0) return { code, signal };
      const how = signal ? `was ended by ${signal}` : `quit with exit code ${exitCodeText(code)}`;
      return { code, signal, failure: this.withOutput(`Dolphin ${how}.`) };
    } catch (error) {
      const reason = (error as NodeJS.ErrnoException).code;
      return { code: null, signal: null, failure: `${executable} could not be run (${reason}).` };
    } finally {
      if (socketFolder) rmSync(socketFolder, { recursive: true, force: true });
      dismissWatchdog?.();
    }
  }

  /** Adds Dolphin's last output, if any, to a message. */
  withOutput(message: string): string {
    const output = this.lastOutput();
    return output ? `${message} Its last output:\n${output}` : message;
  }
}
