import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { type Endpoint, parseAddress } from '../../gdb-proxy/rsp/address';
import { expandTyped } from '../../symbols/typed-path';
import { defaultTarget } from '../config/defaults';
import { messageOf } from '../engine/game/errors';
import { addBuildFlags, type BuildFlags, buildOptionsFrom } from './build-options';
import { printLine, printNotice, printWarning } from './output';

interface Flags extends BuildFlags {
  readonly target: string;
  readonly listen?: Endpoint;
  readonly program?: string;
  readonly wait?: number;
  readonly flushDataCache?: boolean;
  readonly fastStops: boolean;
  readonly verbose?: boolean;
}

const DEFAULT_LISTEN = '127.0.0.1:2160';

export function addProxyCommand(program: Command): void {
  const command = program
    .command('proxy')
    .description(
      'hold the connection to Dolphin or a Wii, and serve gdb, the editor or any RSP client',
    )
    .option('--target <address>', 'host:port, a host or a Unix socket', defaultTarget)
    .option(
      '--listen <address>',
      `host:port, a port (0: any) or a Unix socket (default: ${DEFAULT_LISTEN})`,
      parseListen,
    )
    .option('--program <file>', 'the main ELF or DOL, to report threads and RELs to gdb')
    .option(
      '--wait <seconds>',
      'keep trying this long while the target does not listen',
      parseSeconds,
    )
    .option('--flush-data-cache', 'on a Wii, have the game flush its cache at each stop (default)')
    .option('--no-flush-data-cache', 'on a Wii, do not: values can then be out of date')
    .option('--no-fast-stops', 'on a Wii, do not prompt the stub to report stops early')
    .option('--verbose', "log the target's packets");
  addBuildFlags(command).action(runProxy);
}

async function runProxy(flags: Flags): Promise<void> {
  const { connectTarget } = await import('../../gdb-proxy/connect');
  const { Bridge } = await import('../../gdb-proxy/server/bridge');
  const { openBuild } = await import('../../symbols/build/open-build');
  const { GdbSession } = await import('../bridge/session');

  const build =
    flags.program === undefined
      ? undefined
      : await openBuild(buildOptionsFrom(flags.program, flags));
  const { bridge, shared } = await Bridge.start({
    listen: flags.listen ?? parseListen(DEFAULT_LISTEN),
    connect: (wishes, onNotice) =>
      connectTarget({
        address: expandTyped(flags.target),
        waitFor: (flags.wait ?? 0) * 1000,
        fastStops: flags.fastStops && wishes.fastStops,
        flushDataCache: flags.flushDataCache !== false && wishes.flushDataCache,
        onNotice,
        onPacket: flags.verbose ? printNotice : undefined,
      }),
    serveGdb: (client, attachment) =>
      new GdbSession(client, attachment, { build, warn: printWarning, log: printNotice }),
    log: printNotice,
  });
  const { address } = bridge;
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) =>
    once(process, signal).then(() => undefined),
  );
  printLine(`Listening on ${address} for ${shared.description} at ${flags.target}.`);
  printLine(`In gdb: target remote ${address}`);
  if (!/^(127\.|\[::1\])|[\\/]|\.sock(et)?$/.test(address)) {
    printWarning(
      'Anyone who can reach that address can read and change the game: there is no password.',
    );
  }

  const lost = await Promise.race([shared.lost, ...signals]);
  await bridge.close();
  if (lost) throw lost;
}

function parseListen(text: string): Endpoint {
  // Port 0 is no target's address, so the shared parser refuses it.
  const anyPort = /(^|:)0$/.test(text);
  try {
    const endpoint = parseAddress(anyPort ? `${text.slice(0, -1)}1` : text);
    return anyPort && 'port' in endpoint ? { ...endpoint, port: 0 } : endpoint;
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error).replace('a target address', 'an address'));
  }
}

function parseSeconds(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Give a number of seconds.');
  return Number(text);
}
