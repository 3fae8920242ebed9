import type { LaunchDefaults } from './lifecycle';
import { DapSession } from './session';

/** How long the adapter lingers for a target that does not answer its goodbye. */
const LAST_WORDS_MS = 8000;

/** Speaks DAP on stdio. However it is told to go, it leaves the game unharmed first. */
export function runDapServer(defaults: LaunchDefaults = {}): void {
  const session = new DapSession(defaults, () => process.stdout.write('', () => process.exit()));
  const leave = (): void => {
    setTimeout(() => process.exit(1), LAST_WORDS_MS);
    session.shutdown();
  };
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, leave);
  process.stdin.on('end', leave);
  // Dying here would strand breakpoints in the game.
  process.on('uncaughtException', (error) => {
    console.error(error);
    process.exitCode = 1;
    session.sendEvent('output', {
      category: 'important',
      output: `Antumbra failed: ${error.message}\n`,
    });
    session.sendEvent('terminated');
    leave();
  });
  session.start(process.stdin, process.stdout);
}
