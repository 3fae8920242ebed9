import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { ANTUMBRA, ROOT } from '../../support/paths';

interface RunOptions {
  input?: string | Uint8Array;
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

/** Runs the built command to its end. */
export async function antumbra(args: string[], { input = '', cwd = ROOT, env }: RunOptions = {}) {
  const child = spawn(process.execPath, [ANTUMBRA, ...args], { cwd, env });
  child.stdin.on('error', () => undefined).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { stdout, stderr, code };
}
