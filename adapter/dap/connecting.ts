import type { Target } from '../../gdb-proxy/target';
import { looksSound, openBuild } from '../../symbols/build/open-build';
import { isLoadedAs } from '../../symbols/dol/disc';
import { modifiedAt } from '../../symbols/files';
import type { Build } from '../../symbols/model';
import { AUTO_DISC } from '../config/defaults';
import type { LaunchConfig } from '../config/launch-config';
import { openDump } from '../dump/open-dump';
import { Debugger } from '../engine/session/debugger';
import { type Dial, dialTo } from '../engine/session/dial';
import { chooseDisc, holdsBuild, REBUILD_DISC } from '../launch/choose-disc';
import { launchDolphin, type LaunchedDolphin } from '../launch/launch-dolphin';
import type { DapContext } from './context';
import { consoleOf } from './output';
import { Progress } from './progress';

export interface Connection {
  readonly target: Target;
  readonly address: string;
  readonly redial?: Dial;
  readonly dolphin?: LaunchedDolphin;
  /** What it has booted. */
  readonly disc?: string;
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
  if (config.request === 'attach' && config.dump) {
    const warn = (message: string): void => consoleOf(context)('warning', message);
    config.warnings.forEach(warn);
    const build = await loadBuild(config, context);
    return [build, { target: openDump(config.dump, build, warn), address: config.dump }];
  }
  const choosesDisc = config.request === 'launch' && config.game === AUTO_DISC;
  if (choosesDisc || !looksSound(config)) {
    const build = await loadBuild(config, context);
    return [build, await connectTo(await withDisc(config, build), context, signal)];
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

export async function withDisc(config: LaunchConfig, { main }: Build): Promise<LaunchConfig> {
  if (config.request !== 'launch' || config.game !== AUTO_DISC) return config;
  return { ...config, game: await chooseDisc(config.cwd, main) };
}

/** Says which disc was booted, and whether it holds the build. The game must be at its entry. */
export async function checkDisc(
  disc: string,
  { build: { main }, target, output }: Debugger,
): Promise<void> {
  if (disc === main.path) return;
  output('notice', `Booted ${disc}.`);
  // To read it all from memory takes some tenths of a second, so a fresh disc is trusted.
  const isInDoubt = modifiedAt(disc) < modifiedAt(main.path) && !/\.(elf|json)$/i.test(disc);
  const holds =
    (await holdsBuild(disc, main)) ??
    (!isInDoubt || (await isLoadedAs(main, (address, size) => target.readMemory(address, size))));
  if (!holds)
    output(
      'warning',
      `${disc} holds another build than ${main.path}, so your changes will not run. ${REBUILD_DISC}`,
    );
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
      return {
        target: await dolphin.connect(dial),
        address: dolphin.address,
        dolphin,
        disc: config.game,
      };
    }
    progress.report(address);
    const target = await dial({ signal, waitFor: config.waitForTarget * 1000 });
    return { target, address, redial: dial };
  } finally {
    progress.end();
  }
}
