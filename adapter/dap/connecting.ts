import { connectTarget } from '../../gdb-proxy/connect';
import type { ConnectOptions, Target } from '../../gdb-proxy/target';
import { looksSound, openBuild } from '../../symbols/build/open-build';
import type { Build } from '../../symbols/model';
import type { LaunchConfig } from '../config/launch-config';
import type { Redial } from '../engine/debugger';
import { launchDolphin, type LaunchedDolphin } from '../launch/launch-dolphin';
import type { DapContext } from './context';
import { consoleOf } from './output';
import { Progress } from './progress';

export interface Connection {
  readonly target: Target;
  readonly address: string;
  readonly redial?: Redial;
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
  for (const warning of config.warnings) consoleOf(context)('warning', warning);
  const options = connectOptions(config, context);
  const progress = new Progress(
    context,
    config.request === 'launch' ? 'Starting Dolphin' : 'Connecting',
    true,
  );
  try {
    if (config.request === 'launch') {
      progress.report(config.game);
      const dolphin = await launchDolphin(config, { signal, onNotice: options.onNotice });
      const target = await dolphin.connect((to) => connectTarget({ ...options, ...to }));
      return { target, address: dolphin.address, dolphin };
    }
    const address = config.target;
    progress.report(address);
    const target = await connectTarget({
      ...options,
      address,
      signal,
      waitFor: config.waitForTarget * 1000,
    });
    return { target, address, redial: (signal) => connectTarget({ ...options, address, signal }) };
  } finally {
    progress.end();
  }
}

function connectOptions(
  config: LaunchConfig,
  context: DapContext,
): Omit<ConnectOptions, 'address'> {
  const output = consoleOf(context);
  // A reconnection is a new target, which would say everything again.
  const said = new Set<string>();
  return {
    fastStops: config.fastStops,
    flushDataCache: config.flushDataCache,
    hasMmu: (config.request === 'launch' && config.mmu) || undefined,
    onNotice(message) {
      if (!said.has(message)) output('notice', message);
      said.add(message);
    },
    onPacket: config.verbose ? (line) => output('log', line) : undefined,
  };
}
