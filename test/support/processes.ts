// Child processes and temporary folders that never outlive the test run.
import { type ChildProcessWithoutNullStreams, spawn, type SpawnOptions } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const processes = new Set<number>();
const folders = new Set<string>();
let reaperInput: Socket | undefined;

function tellReaper(): void {
  if (!reaperInput) {
    const reaper = spawn(process.execPath, [join(__dirname, 'reaper.mjs')], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    reaper.unref();
    reaperInput = (reaper.stdin as Socket).unref();
  }
  reaperInput.write(`${JSON.stringify({ processes: [...processes], folders: [...folders] })}\n`);
}

/** Removed when this process ends, if not before. */
export function temporaryFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'antumbra-')));
  folders.add(folder);
  tellReaper();
  return folder;
}

export function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  folders.delete(folder);
}

export interface Child {
  readonly process: ChildProcessWithoutNullStreams;
  /** Resolves once it has ended and its output is read. Never rejects. */
  readonly exited: Promise<{ code: number | null; signal: NodeJS.Signals | null }>;
  /** The latest of what it wrote to stderr. */
  stderr(): string;
  kill(): Promise<void>;
}

const KEPT_OUTPUT = 1 << 20;

/** Killed when this process ends, if not before. With `detached`, so are its own children. */
export function startChild(
  command: string,
  args: string[],
  options: Pick<SpawnOptions, 'cwd' | 'env' | 'detached'> = {},
): Child {
  // Node takes a tenth of a second at each start to load those, and no child uses TLS.
  const env = { ...(options.env ?? process.env), NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(command, args, { ...options, env });
  const { pid } = child;
  let stderr = '';
  child.on('error', (error) => (stderr += error.message));
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr = (stderr + text).slice(-KEPT_OUTPUT);
  });
  // A write to a child that has died is reported through `exited`.
  child.stdin.on('error', () => undefined);
  if (pid !== undefined) {
    const id = options.detached ? -pid : pid;
    processes.add(id);
    tellReaper();
    child.on('exit', () => {
      processes.delete(id);
      tellReaper();
    });
  }
  const exited: Child['exited'] = new Promise((resolve) => {
    child.on('close', (code, signal) => resolve({ code, signal }));
  });
  return {
    process: child,
    exited,
    stderr: () => stderr,
    async kill() {
      child.kill('SIGKILL');
      child.stdout.resume();
      await exited;
    },
  };
}
