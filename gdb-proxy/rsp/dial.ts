import { connect, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { CancelledError, TargetError } from '../errors';
import { type Endpoint, formatAddress } from './address';

const ATTEMPT_MS = 5000;
const LONGEST_PAUSE_MS = 500;

/** What a host that is still booting answers. */
const NOT_YET = /^(ECONNREFUSED|ECONNRESET|ENOENT|ETIMEDOUT|EHOSTUNREACH|EHOSTDOWN|ENETUNREACH)$/;

/** Opens the socket that the session will use. It never probes: Dolphin accepts only once. */
export async function dial(
  endpoint: Endpoint,
  waitFor: number,
  signal: AbortSignal | undefined,
): Promise<Socket> {
  const address = formatAddress(endpoint);
  const start = performance.now();
  for (;;) {
    if (signal?.aborted) throw new CancelledError(address);
    const outcome = await attempt(endpoint, signal);
    if (typeof outcome !== 'string') return outcome;
    if (signal?.aborted) continue;
    const waited = performance.now() - start;
    if (!NOT_YET.test(outcome) || waited >= waitFor) throw dialError(address, outcome);
    // Prompt for an emulator that is starting, gentle on a console that takes a minute.
    const pause = Math.min(5 + waited / 20, LONGEST_PAUSE_MS);
    await delay(pause, undefined, { signal }).catch(() => undefined);
  }
}

/** The socket, or the error's code. */
function attempt(endpoint: Endpoint, signal: AbortSignal | undefined): Promise<Socket | string> {
  return new Promise((resolve) => {
    const socket = connect({ ...endpoint, noDelay: true, autoSelectFamily: true });
    const settle = (outcome: Socket | string): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
      if (outcome !== socket) socket.destroy();
      resolve(outcome);
    };
    const giveUp = (): void => settle('ETIMEDOUT');
    // If we were busy meanwhile, a connection that has been made gets its turn first.
    const timer = setTimeout(() => setImmediate(() => socket.connecting && giveUp()), ATTEMPT_MS);
    const fail = (error: Error): void => settle(codeOf(error));
    signal?.addEventListener('abort', giveUp);
    socket.once('error', fail);
    socket.once('connect', () => settle(socket));
  });
}

/** A name may have an IPv6 address that cannot be used at all, which says nothing of the host. */
function codeOf(error: NodeJS.ErrnoException): string {
  const tries = error instanceof AggregateError ? (error.errors as NodeJS.ErrnoException[]) : [];
  const telling = tries.findLast(({ code = '' }) => NOT_YET.test(code)) ?? error;
  return telling.code ?? telling.message;
}

function dialError(address: string, code: string): TargetError {
  const advice = (): string => {
    if (/^(ENOTFOUND|EAI_)/.test(code)) return 'the host name is unknown. Check "target".';
    if (/^(ECONNREFUSED|ENOENT)$/.test(code)) {
      return (
        `${code === 'ENOENT' ? 'there is no such socket' : 'the connection was refused'}. ` +
        'Start the game first: in Dolphin with its GDB stub on, or on a Wii with ' +
        'umbra_gdb_auto_start. Dolphin accepts one debugger per boot, so restart the game if ' +
        'one has been attached.'
      );
    }
    if (NOT_YET.test(code)) {
      return `no answer (${code}). Check the address, and that the machine is on and on this network.`;
    }
    return `${code}. Check "target".`;
  };
  return new TargetError(`Cannot connect to ${address}: ${advice()}`);
}
