import type { Target } from '../../gdb-proxy/target';
import { looksSound, openBuild } from '../../symbols/build/open-build';
import type { Build } from '../../symbols/model';
import type { LaunchConfig } from '../config/launch-config';
import { type Dial, dialTo } from '../engine/session/dial';
import { launchDolphin, type LaunchedDolphin } from '../launch/launch-dolphin';
import type { DapContext } from './context';
import { consoleOf } from './output';
import { Progress } from './progress';

export interface Connection {
  readonly target: Target;
  readonly address: string;
  readonly redial?: Dial;
  readonly dolphin?: LaunchedDolphin;
}

export function loadBuild(config: LaunchConfig, context: DapContext): Promise<Build> {
  const output = consoleOf(context);
  const progress = new Progress(context, 'Reading symbols');
  return openBuild({
    ...config,
    warn: (message) => output('warning', message),
    progress: (message) => (message === undefined ? progress.end() : progress.report(message)),
  });
}

/**
 * A mistake in the symbols must not use up Dolphin's one connection, so they are checked first.
 * Where a glance is enough for that, they are read while Dolphin gets over being connected to.
 */
export async function loadAndConnect(
  config: LaunchConfig,
  context: DapContext,
  signal: AbortSignal,
): Promise<[Build, Connection]> {
  if (!looksSound(config)) {
    const build = await loadBuild(config, context);
    return [build, await connectTo(config, context, signal)];
  }
  const connection = await connectTo(config, context, signal);
  try {
    return [await loadBuild(config, context), connection];
  } catch (error) {
    connection.target.close();
    await connection.dolphin?.stop();
    throw error;
  }
}

export async function connectTo(
  config: LaunchConfig,
  context: DapContext,
  signal: AbortSignal,
): Promise<Connection> {
  const output = consoleOf(context);
  for (const warning of config.warnings) output('warning', warning);
  const onNotice = (message: string): void => output('notice', message);
  const address = config.request === 'attach' ? config.target : '';
  const dial = dialTo({
    address,
    fastStops: config.fastStops,
    flushDataCache: config.flushDataCache,
    hasMmu: (config.request === 'launch' && config.mmu) || undefined,
    onNotice,
    onPacket: config.verbose ? (line) => output('log', line) : undefined,
  });
  const progress = new Progress(
    context,
    config.request === 'launch' ? 'Starting Dolphin' : 'Connecting',
    true,
  );
  try {
    if (config.request === 'launch') {
      progress.report(config.game);
      const dolphin = await launchDolphin(config, { signal, onNotice });
      return { target: await dolphin.connect(dial), address: dolphin.address, dolphin };
    }
    progress.report(address);
    const target = await dial({ signal, waitFor: config.waitForTarget * 1000 });
    return { target, address, redial: dial };
  } finally {
    progress.end();
  }
}
