import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { ClientStream } from './client-stream';
import type { Commands } from './commands';
import type { Machine } from './machine';

const INPUT_WAIT_MS = 100;
const CHECK_DELAY_MS = 10;
const HALT_WAIT_MS = 3000;

/** The stub's thread on the ARM processor: one client at a time, one packet at a time. */
export class StubServer {
  abandoned: number[] = [];
  private serving: Promise<void> = Promise.resolve();
  private readonly server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) =>
    this.accept(socket),
  );

  constructor(
    private readonly commands: Commands,
    private readonly machine: Machine,
    private readonly timing: { realTime?: boolean; haltWait?: number },
    private readonly hazards: string[],
  ) {}

  async listen(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  idle(): Promise<void> {
    return this.serving;
  }

  async close(): Promise<void> {
    this.server.close();
    await this.serving;
  }

  private accept(socket: Socket): void {
    const client = new ClientStream(socket);
    this.serving = this.serving
      .then(async () => {
        if (this.machine.state === 'exited') return;
        this.commands.greet();
        const farewell = await this.serve(client);
        if (farewell === 'D') client.reply('OK');
        this.abandoned = this.commands.leave(farewell);
      })
      .catch((error: unknown) => void this.hazards.push(`the model failed: ${error}`))
      .finally(() => socket.end());
  }

  /** Until `D`, `k` or the end of the connection. */
  private async serve(client: ClientStream): Promise<string | undefined> {
    while (!client.ended) {
      const packet = await client.next();
      if (packet === undefined) continue;
      if (/^[Dk]/.test(packet)) return packet[0];
      let farewell: string | undefined;
      if (packet === '\x03' && this.machine.stopped) {
        client.reply(this.commands.stopReply());
      } else if (packet === '\x03') {
        this.commands.requestHalt();
        farewell = await this.waitForStop(client);
      } else if (/^[cs]/.test(packet)) {
        client.acknowledge();
        this.commands.move(packet);
        farewell = await this.waitForStop(client);
      } else if (packet.startsWith('?')) {
        client.acknowledge();
        client.reply((await this.halts()) ? this.commands.stopReply() : 'S02');
      } else if (packet.startsWith('QStartNoAckMode')) {
        client.stopAcknowledging();
        client.reply('OK');
      } else {
        client.reply(this.commands.answer(packet));
      }
      if (farewell) return farewell;
    }
    return undefined;
  }

  private async halts(): Promise<boolean> {
    if (this.machine.stopped) return true;
    const { haltWait, realTime } = this.timing;
    const signal = AbortSignal.timeout(
      haltWait ?? (realTime || this.machine.polls ? HALT_WAIT_MS : 0),
    );
    const stopping = once(this.machine, 'stop', { signal });
    this.commands.requestHalt();
    return stopping.then(
      () => true,
      () => false,
    );
  }

  /** A stop is noticed only between two waits for input, and other packets get an empty reply. */
  private async waitForStop(client: ClientStream) {
    const { realTime } = this.timing;
    const wake = () => void (realTime || client.wake());
    this.machine.on('stop', wake);
    try {
      while (!this.machine.stopped) {
        const packet = await client.next(INPUT_WAIT_MS);
        if (packet === undefined && client.ended) return undefined;
        if (packet && /^[Dk]/.test(packet)) return packet[0];
        if (packet === '\x03') this.commands.requestHalt();
        else if (packet !== undefined) client.reply('');
        if (realTime) await delay(CHECK_DELAY_MS);
      }
      client.reply(this.commands.stopReply());
      return undefined;
    } finally {
      this.machine.off('stop', wake);
    }
  }
}
