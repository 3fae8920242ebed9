import type { Duplex } from 'node:stream';
import { BridgedTarget } from './bridged/bridged-target';
import { BRIDGE_FEATURE } from './bridged/protocol';
import type { Stub } from './common/stub';
import { StubTarget } from './common/stub-target';
import { DolphinStub } from './dolphin/dolphin-stub';
import { CancelledError, TargetError } from './errors';
import { NintendontStub } from './nintendont/nintendont-stub';
import { formatAddress, parseAddress } from './rsp/address';
import { command } from './rsp/commands';
import { Connection } from './rsp/connection';
import { dial } from './rsp/dial';
import { printable } from './rsp/packet';
import { StandardStub } from './standard/standard-stub';
import type { ConnectOptions, Target } from './target';

const NINTENDONT_FEATURES = 'PacketSize=1000;QStartNoAckMode+';

/** Connects and finds out which stub it is. The game is not touched until `halt`. */
export async function connectTarget(options: ConnectOptions): Promise<Target> {
  const endpoint = parseAddress(options.address);
  const socket = await dial(endpoint, options.waitFor ?? 0, options.signal);
  return openTarget(socket, { ...options, address: formatAddress(endpoint) }, 'port' in endpoint);
}

/** The same over a stream that is already open. */
export async function openTarget(
  socket: Duplex,
  options: ConnectOptions,
  overTcp: boolean,
): Promise<Target> {
  const connection = new Connection(socket, options);
  const cancel = (): void => connection.close();
  options.signal?.addEventListener('abort', cancel);
  try {
    options.signal?.throwIfAborted();
    const supported = await connection.request('qSupported');
    // A bridge that is busy says so in place of an answer.
    if (supported.startsWith('E.')) {
      throw new TargetError(`${options.address}: ${printable(supported.slice(2), 200)}`);
    }
    const bridgeVersion = parseFeatures(supported).get(BRIDGE_FEATURE);
    if (bridgeVersion) return await BridgedTarget.open(socket, options, bridgeVersion);
    return new StubTarget(connection, await detectStub(connection, supported, options, overTcp));
  } catch (error) {
    connection.close();
    throw options.signal?.aborted ? new CancelledError(options.address) : error;
  } finally {
    options.signal?.removeEventListener('abort', cancel);
  }
}

async function detectStub(
  connection: Connection,
  supported: string,
  options: ConnectOptions,
  overTcp: boolean,
): Promise<Stub> {
  const features = parseFeatures(supported);
  const offersNoAck = features.get('QStartNoAckMode') === '+';

  if (supported === NINTENDONT_FEATURES) {
    connection.setMode('pipelined');
    void command(connection, 'QStartNoAckMode');
    return new NintendontStub(connection, options);
  }
  if (await isDolphin(connection, supported, features)) {
    // Dolphin never waits for acknowledgements. Only umbra's fork can turn them off, and Nagle too.
    connection.setMode(overTcp && !offersNoAck ? 'prodding' : 'pipelined');
    if (offersNoAck) void command(connection, 'QStartNoAckMode');
    return new DolphinStub(connection, options, offersNoAck);
  }
  if (offersNoAck && (await connection.request('QStartNoAckMode')) === 'OK') {
    connection.setMode('pipelined');
  }
  return new StandardStub(connection, features, options);
}

async function isDolphin(
  connection: Connection,
  supported: string,
  features: ReadonlyMap<string, string>,
): Promise<boolean> {
  if (/^swbreak\+;hwbreak\+(;QStartNoAckMode\+)?$/.test(supported)) return true;
  // A later version may offer more, and would still describe itself like this.
  if (!features.has('swbreak')) return false;
  return (await connection.request('qHostInfo')).startsWith('cputype:18;cpusubtype:9;ostype:unk');
}

/** `name+`, `name-` and `name=value`, as the sign or the value by name. */
function parseFeatures(supported: string): Map<string, string> {
  return new Map(
    supported.split(';').map((feature) => {
      const equals = feature.indexOf('=');
      if (equals < 0) return [feature.slice(0, -1), feature.slice(-1)];
      return [feature.slice(0, equals), feature.slice(equals + 1)];
    }),
  );
}
