import { isIPv6 } from 'node:net';
import { TargetError } from '../errors';
import { printable } from './packet';

const DEFAULT_PORT = 2159;

export type Endpoint = { readonly host: string; readonly port: number } | { readonly path: string };

/** `host:port`, `[IPv6]:port`, a bare host or port, or a Unix socket's path. */
export function parseAddress(address: string): Endpoint {
  const text = address.trim();
  if (/[/\\]|\.sock(et)?$/.test(text) && !text.includes('://')) return { path: text };
  if (isIPv6(text)) return { host: text, port: DEFAULT_PORT };
  const match =
    /^()(\d+)$/.exec(text) ??
    /^\[([^\]]+)\](?::(\d+))?$/.exec(text) ??
    /^([^\s:[\]]*)(?::(\d+))?$/.exec(text);
  const port = Number(match?.[2] ?? DEFAULT_PORT);
  if (!text || !match || port < 1 || port > 0xffff) {
    throw new TargetError(
      `"${printable(address)}" is not a target address. ` +
        `Write host:port (127.0.0.1:${DEFAULT_PORT}), a host alone, or a Unix socket's path.`,
    );
  }
  return { host: match[1] || '127.0.0.1', port };
}

export function formatAddress(endpoint: Endpoint): string {
  if ('path' in endpoint) return endpoint.path;
  return `${isIPv6(endpoint.host) ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}
