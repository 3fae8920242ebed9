// Dolphin takes one client. This lets gdb look at the very stop that our adapter has made.
import { connect, type Socket } from 'node:net';
import { parseAddress } from '../../gdb-proxy/rsp/address';
import { FrameDecoder } from '../../gdb-proxy/rsp/decoder';
import { frame, serve } from '../gdb-proxy/mock-stub';
import { Queue } from '../support/queue';

const RAM = [
  [0x80000000, 0x81800000],
  [0x90000000, 0x94000000],
];

/** Dolphin dies of some reads outside RAM. */
function isSafeRead(packet: string): boolean {
  const [address = NaN, length = NaN] = packet
    .slice(1)
    .split(',')
    .map((hex) => parseInt(hex, 16));
  const cached = (address & ~0x40000000) >>> 0;
  return RAM.some(([start, end]) => cached >= start && cached + length <= end);
}

function onPackets(socket: Socket, take: (payload: string) => void): void {
  const decoder = new FrameDecoder({ maxLength: 0x10000, runLength: false });
  socket.on('data', (chunk) => {
    for (const each of decoder.push(chunk)) if (each.kind === 'packet') take(each.payload);
  });
}

export async function shareStub(address: string) {
  const dolphin = connect(parseAddress(address)).on('error', () => dolphin.destroy());
  const forGdb = new Queue<string>();
  let adapter: Socket;
  let owner: 'adapter' | 'changing' | 'gdb' = 'adapter';
  onPackets(dolphin, (payload) => {
    if (owner === 'changing' && payload.startsWith('cputype:')) owner = 'gdb';
    if (owner === 'gdb') forGdb.push(payload);
    else adapter.write(`+${frame(payload)}`);
  });
  dolphin.on('close', () => (forGdb.end(new Error('Dolphin has quit.')), adapter?.destroy()));
  const ask = (packet: string) => (dolphin.write(frame(packet)), forGdb.take(() => true));

  async function answerGdb(packet: string): Promise<string> {
    // A resume that ends at once makes gdb look afresh, as at any stop.
    if (/^[?c]$/.test(packet)) return 'S05';
    if (packet.startsWith('m')) return isSafeRead(packet) ? ask(packet) : 'E01';
    if (/^[gp]/.test(packet)) return ask(packet);
    return /^[HZz]/.test(packet) ? 'OK' : '';
  }

  const servers = await Promise.all([
    serve((socket) => (adapter = socket).on('data', (chunk) => dolphin.write(chunk))),
    serve((gdb) =>
      onPackets(gdb, async (packet) => gdb.write(`+${frame(await answerGdb(packet))}`)),
    ),
  ]);
  return {
    adapterAddress: servers[0].address,
    gdbAddress: servers[1].address,
    /** The game must be stopped. */
    async lendToGdb<T>(work: () => Promise<T>): Promise<T> {
      adapter.pause();
      // All that comes before this answer is still the adapter's.
      owner = 'changing';
      await ask('qHostInfo');
      try {
        return await work();
      } finally {
        owner = 'adapter';
        adapter.resume();
      }
    },
    async close() {
      dolphin.destroy();
      await Promise.all(servers.map((server) => server.close()));
    },
  };
}
