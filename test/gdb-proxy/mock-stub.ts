// A small stub that keeps to gdb's manual, for faults and dialects that no real one here has.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { FrameDecoder } from '../../gdb-proxy/rsp/decoder';
import { checksumOf } from '../../gdb-proxy/rsp/packet';

export const frame = (body: string) => `$${body}#${checksumOf(body).toString(16).padStart(2, '0')}`;

export interface MockServer {
  readonly address: string;
  readonly port: number;
  close(): Promise<void>;
}

export async function serve(
  onClient: (socket: Socket) => void,
  host = '127.0.0.1',
  port = 0,
): Promise<MockServer> {
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => undefined));
    onClient(socket);
  });
  await once(server.listen(port, host), 'listening');
  ({ port } = server.address() as AddressInfo);
  return {
    address: `${host.includes(':') ? `[${host}]` : host}:${port}`,
    port,
    async close() {
      sockets.forEach((socket) => socket.destroy());
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

export const START = 0x80003100;
const STORE_R3_AT_R4 = 0x90640000;

/** Its program is a loop of 16 instructions that each add one to r3. The fifth stores it at r4. */
export class StandardMock {
  readonly received: string[] = [];
  readonly points = new Set<string>();
  readonly memory = Buffer.alloc(0x8000);
  readonly registers = Buffer.alloc(412);
  /** Packets that were too long, or came before our last one was acknowledged. */
  overruns = 0;
  running = false;
  /** Answers that replace the usual ones, for the packets that start with each key. */
  readonly dialect: Record<string, () => string> = {};
  /** An interrupt that comes while it is halted stops the next move. */
  private interruptQueued = false;

  constructor(private readonly features: string) {
    this.registers.writeUInt32BE(START, 384);
    this.registers.writeUInt32BE(0x80004000, 16);
    this.memory.writeUInt32BE(STORE_R3_AT_R4, 0x3110);
  }

  serve = (socket: Socket): void => {
    const decoder = new FrameDecoder({ maxLength: 0x400, runLength: false });
    let acks = true;
    let unacknowledged = false;
    socket.on('data', (chunk) => {
      for (const each of decoder.push(chunk)) {
        if (each.kind === 'ack') unacknowledged = false;
        if (each.kind !== 'packet' && each.kind !== 'interrupt') continue;
        const packet = each.kind === 'packet' ? each.payload : '\x03';
        // An interrupt is no packet, and may cross a stop reply.
        if (unacknowledged && each.kind === 'packet') this.overruns++;
        if (packet.length > 0x200 && packet[0] !== 'G') this.overruns++;
        if (acks && each.kind === 'packet') socket.write('+');
        this.received.push(packet);
        const answer = this.answer(packet);
        if (answer === undefined) continue;
        socket.write(frame(answer.replace(/(.)\1{19}/g, '$1*0')));
        if (packet === 'QStartNoAckMode') acks = false;
        unacknowledged = acks;
      }
    });
  };

  private answer(packet: string): string | undefined {
    const [first, second] = packet
      .slice(1)
      .split(/[,:=]/)
      .map((hex) => parseInt(hex, 16));
    const data = Buffer.from(packet.split(/[:=]/)[1] ?? '', 'hex');
    const offset = first - 0x80000000;
    const special = Object.entries(this.dialect).find(([start]) => packet.startsWith(start));
    if (special) return special[1]();
    if (packet === 'qSupported') return this.features;
    if (packet === 'QStartNoAckMode' || packet === 'D') return 'OK';
    if (packet === '?') return 'S05';
    if (packet === 'g') return this.registers.toString('hex');
    if (packet === '\x03') {
      this.interruptQueued = !this.running;
      return this.running ? ((this.running = false), 'S02') : undefined;
    }
    if (packet === 's' || packet === 'c') return this.run(packet === 's');
    switch (packet[0]) {
      case 'm':
        // It gives short reads, as a stub may.
        return (
          this.memory.subarray(offset, offset + Math.min(second, 100)).toString('hex') || 'E01'
        );
      case 'G':
        return (this.registers.write(packet.slice(1), 'hex'), 'OK');
      case 'M':
        return (data.copy(this.memory, offset), 'OK');
      case 'P':
        return (data.copy(this.registers, first < 32 ? first * 4 : first * 4 + 128), 'OK');
      case 'Z':
        return second === START + 60 ? 'E0e' : (this.points.add(packet.slice(1)), 'OK');
      case 'z':
        return (this.points.delete(packet.slice(1)), 'OK');
      default:
        return packet === 'k' ? undefined : '';
    }
  }

  private run(once: boolean): string | undefined {
    if (this.interruptQueued) return ((this.interruptQueued = false), 'S02');
    for (let i = 0; i < 32; i++) {
      const pc = this.registers.readUInt32BE(384);
      if (this.points.has(`0,${pc.toString(16)},4`)) return 'T05thread:1;swbreak:;';
      if (pc === START + 16 && this.points.has('2,80004000,4')) return 'T05watch:80004000;';
      if (pc === START + 16) this.registers.copy(this.memory, 0x4000, 12, 16);
      this.registers.writeUInt32BE(this.registers.readUInt32BE(12) + 1, 12);
      this.registers.writeUInt32BE(START + ((pc - START + 4) % 64), 384);
      if (once) return 'S05';
    }
    this.running = true;
    return undefined;
  }
}
