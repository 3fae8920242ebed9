import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { removeFolder, temporaryFolder } from './processes';

export interface BreakpointTap {
  /** For `target`. */
  readonly address: string;
  /** Breakpoints and watchpoints inserted and not removed, as `0,80003100`. */
  readonly planted: ReadonlySet<string>;
  /** Resolves once all that the client sent has been seen. */
  close(): Promise<void>;
}

/** Relays a Unix socket and notes what is planted, which Dolphin cannot be asked. */
export async function startBreakpointTap(stubAddress: string): Promise<BreakpointTap> {
  const planted = new Set<string>();
  const server = createServer((client) => {
    const stub = connect(stubAddress);
    let unread = '';
    client.on('data', (chunk) => {
      stub.write(chunk);
      const packets = (unread + chunk.toString('latin1')).split('#');
      unread = packets.pop() ?? '';
      for (const packet of packets) {
        const [, verb, kind, address = ''] = /\$([Zz])(\d),([\da-f]+)/i.exec(packet) ?? [];
        const key = `${kind},${parseInt(address, 16).toString(16)}`;
        if (verb === 'Z') planted.add(key);
        else if (verb === 'z') planted.delete(key);
      }
    });
    stub.on('data', (chunk) => client.write(chunk));
    stub.on('error', () => undefined).on('close', () => client.end());
    client.on('error', () => undefined).on('close', () => stub.end());
  });
  const folder = temporaryFolder();
  const address = join(folder, 'tap');
  await once(server.listen(address).unref(), 'listening');
  return {
    address,
    planted,
    async close() {
      await new Promise((resolve) => server.close(resolve));
      removeFolder(folder);
    },
  };
}
