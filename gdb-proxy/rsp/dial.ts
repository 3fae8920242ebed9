import { connect, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { CancelledError, TargetError, UnreachableError } from '../errors';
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
    if (!NOT_YET.test(outcome) || waited >= waitFor) throw dialError(endpoint, outcome);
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

/** Dolphin is nearly always on this machine, and a Wii never. */
export function dialError(endpoint: Endpoint, code: string): TargetError {
  const isHere = 'path' in endpoint || /^(localhost|127\.[\d.]+|::1)$/i.test(endpoint.host);
  const advice = (): string => {
    if (/^(ENOTFOUND|EAI_)/.test(code)) return "the host name is unknown. Check the Wii's address.";
    if (/^(ECONNREFUSED|ENOENT)$/.test(code)) {
      const refusal = code === 'ENOENT' ? 'there is no such socket' : 'the connection was refused';
      return isHere
        ? `${refusal}. Start the game first, in Dolphin with its GDB stub on. Dolphin accepts one debugger per boot, so restart the game if one has been attached.`
        : `${refusal}. Check that this is the Wii's address, and that the game has called umbra_gdb_auto_start.`;
    }
    if (NOT_YET.test(code)) {
      return `no answer (${code}). Check the Wii's address, and that it is on, on this network and running the game.`;
    }
    return `${code}. Check "target".`;
  };
  return new UnreachableError(`Cannot connect to ${formatAddress(endpoint)}: ${advice()}`);
}
