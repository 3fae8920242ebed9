// A relay on loopback that stands for the network between a debugger and a stub.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { parseAddress } from '../../gdb-proxy/rsp/address';
import { RoundTripCounter } from './round-trips';

export interface LinkOptions {
  /** Milliseconds added to each round trip. */
  latency?: number;
  /** Up to this many more in each direction. Order is kept. */
  jitter?: number;
  /** Writes are split at random into pieces of at most this many bytes. */
  fragment?: number;
  seed?: number;
}

/** `cut` resets both sockets. `black-hole` leaves them open and loses everything. */
export type Failure = 'cut' | 'black-hole';

/** A whole packet, or one byte outside any. */
const UNIT = /\$[^#]*#..|[^$]/sy;

export class Link {
  address = '';
  /** Every packet so far, as `> m80003100,4` from the client and `< 3c208005` from the stub. */
  readonly packets: string[] = [];
  /** While true, new connections are dropped at once. */
  down = false;
  /** How often the link has failed. */
  failures = 0;

  private readonly server = createServer({ noDelay: true, allowHalfOpen: true }, (client) =>
    this.relay(client),
  );
  private readonly counter = new RoundTripCounter();
  private readonly failers = new Set<(how: Failure) => void>();
  private planned: { at: number | RegExp; how: Failure } | undefined;
  private seed: number;

  constructor(
    private readonly stubAddress: string,
    private readonly options: LinkOptions,
  ) {
    this.seed = options.seed ?? 1;
  }

  async listen(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.address = `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    return this;
  }

  /** The longest chain so far of requests that each waited for an answer. */
  get roundTrips(): number {
    return this.counter.count;
  }

  /** The round trips that `action` takes, from a quiet link until it resolves. */
  async countRoundTrips(action: () => Promise<unknown>): Promise<number> {
    do await delay(1);
    while (!this.counter.quiet && this.failers.size > 0);
    const before = this.roundTrips;
    await action();
    return this.roundTrips - before;
  }

  /** Fails the connections that are open now. Later ones work, unless `down`. */
  fail(how: Failure = 'cut'): void {
    this.failures++;
    for (const fail of this.failers) fail(how);
  }

  /** Fails in place of carrying the nth packet from now, counted from 1 in both directions, or the first that matches. */
  failAt(n: number | RegExp, how: Failure = 'cut'): void {
    this.planned = { at: typeof n === 'number' ? this.packets.length + n : n, how };
  }

  async close(): Promise<void> {
    for (const fail of this.failers) fail('cut');
    await new Promise((resolve) => this.server.close(resolve));
  }

  private relay(client: Socket): void {
    client.on('error', () => undefined);
    if (this.down) return void client.destroy();
    const stub = connect({ ...parseAddress(this.stubAddress), noDelay: true, allowHalfOpen: true });
    stub.on('error', () => undefined);
    const toStub = this.lane(stub);
    const toClient = this.lane(client);
    let alive = true;
    const fail = (how: Failure) => {
      alive = false;
      if (how !== 'cut') return;
      this.failers.delete(fail);
      client.destroy();
      toStub(null);
    };
    this.failers.add(fail);
    this.counter.restart();

    const carry = (from: Socket, direction: string, onUnits: (units: string[]) => void) =>
      readUnits(from, (units) => {
        const carried = [];
        let failure: Failure | undefined;
        for (const unit of alive ? units : []) {
          const isPacket = unit.length > 1 || unit === '\x03';
          const at = this.planned?.at;
          const isDue = at instanceof RegExp ? at.test(unit) : at === this.packets.length + 1;
          if (isPacket && isDue) {
            [failure, this.planned] = [this.planned?.how, undefined];
            break;
          }
          if (isPacket)
            this.packets.push(
              `${direction} ${unit.slice(1, -3) || unit.slice(0, 1).replace('$', '')}`,
            );
          carried.push(unit);
        }
        onUnits(carried);
        if (failure) this.fail(failure);
      });

    carry(client, '>', (units) => {
      this.counter.sent(units);
      toStub(units.join(''));
    });
    carry(stub, '<', (units) => {
      const { text, delivered } = this.counter.answered(units);
      toClient(text, delivered);
    });
    const clientLeft = () => toStub(null);
    client.on('end', clientLeft).on('close', () => (this.failers.delete(fail), clientLeft()));
    client.on('end', () => alive || client.destroy());
    const stubLeft = () => {
      if (alive) toClient(this.counter.release());
      if (alive) toClient(null);
    };
    stub.on('end', stubLeft).on('close', stubLeft);
  }

  /** Writes in order, each after its delay. Null ends the socket. */
  private lane(socket: Socket): (text: string | null, onWrite?: () => void) => void {
    const { latency = 0, jitter = 0, fragment } = this.options;
    let last: Promise<unknown> = Promise.resolve();
    return (text, onWrite) => {
      if (text === '') return;
      const due = performance.now() + latency / 2 + jitter * this.random();
      last = last.then(async () => {
        if (due - performance.now() > 0.5) await delay(due - performance.now());
        if (text === null) return void socket.end();
        onWrite?.();
        for (let at = 0; at < text.length && socket.writable;) {
          const size = fragment ? 1 + Math.floor(this.random() * fragment) : text.length;
          socket.write(text.slice(at, (at += size)), 'latin1');
          if (fragment) await new Promise(setImmediate);
        }
      });
    };
  }

  private random(): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return this.seed / 2 ** 32;
  }
}

function readUnits(socket: Socket, onUnits: (units: string[]) => void): void {
  let unread = '';
  socket.on('data', (chunk) => {
    unread += chunk.toString('latin1');
    const units: string[] = [];
    let end = (UNIT.lastIndex = 0);
    for (let match; (match = UNIT.exec(unread)); end = UNIT.lastIndex) units.push(match[0]);
    unread = unread.slice(end);
    onUnits(units);
  });
}

export function startLink(stubAddress: string, options: LinkOptions = {}): Promise<Link> {
  return new Link(stubAddress, options).listen();
}
