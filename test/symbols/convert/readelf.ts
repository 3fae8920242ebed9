import { spawnSync } from 'node:child_process';
import { toolPath } from '../../support/toolchain';

/** What readelf says on standard error when it checks and dumps all of a file. */
export function readelfComplaints(path: string): string {
  const { stderr, status } = spawnSync(
    toolPath('readelf'),
    ['--all', '--debug-dump', '--wide', path],
    {
      encoding: 'utf8',
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  return status === 0 ? stderr : `readelf exited with ${status}: ${stderr}`;
}
