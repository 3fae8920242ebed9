import { spawn } from 'node:child_process';

const script = `
  const [group, folder] = process.argv.slice(1);
  process.stdin.resume().on('close', () => {
    try { process.kill(-group, 'SIGKILL'); } catch {}
    if (folder) require('fs').rmSync(folder, { recursive: true, force: true });
  });`;

/**
 * Ends a process group and removes a folder when this process ends, however it does: no signal
 * handler runs on SIGKILL or a crash, but the pipe to the watchdog still closes.
 *
 * @returns A function that dismisses the watchdog.
 */
export function startWatchdog(group: number, folder = ''): () => void {
  const watchdog = spawn(process.execPath, ['-e', script, String(group), folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
  });
  // Dolphin is still ended on every ordinary path if there is no watchdog.
  watchdog.on('error', () => {});
  return () => void watchdog.kill('SIGKILL');
}
