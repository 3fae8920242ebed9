import { once } from 'node:events';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Where the stub is told to listen. */
export type Endpoint =
  | { readonly kind: 'socket'; readonly address: string; readonly folder: string }
  | { readonly kind: 'port'; readonly address: string; readonly port: number };

/** A socket's path holds 104 bytes on macOS and 108 on Linux, and ours adds 25. */
const longestParent = 75;

/** A socket in a private folder if possible, since Dolphin's TCP port is open to the whole LAN. */
export async function reserveEndpoint(
  platform: NodeJS.Platform,
  parents = [tmpdir(), '/tmp'],
): Promise<Endpoint> {
  const folder = platform === 'win32' ? undefined : makeSocketFolder(parents);
  if (folder) return { kind: 'socket', address: join(folder, 'gdb.sock'), folder };
  const port = await freePort();
  return { kind: 'port', address: `127.0.0.1:${port}`, port };
}

function makeSocketFolder(parents: readonly string[]): string | undefined {
  for (const parent of parents) {
    // Dolphin cuts a setting's value at `=`.
    if (Buffer.byteLength(parent) > longestParent || parent.includes('=')) continue;
    try {
      mkdirSync(parent, { recursive: true });
      return mkdtempSync(join(parent, 'antumbra-'));
    } catch {
      continue;
    }
  }
  return undefined;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
