import { connect, type Socket } from 'node:net';
import { outwaitBootPause } from '../../gdb-proxy/dolphin/boot-pause';
import { op } from '../../gdb-proxy/ppc/assemble';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import { parseAddress } from '../../gdb-proxy/rsp/address';
import { FrameDecoder } from '../../gdb-proxy/rsp/decoder';
import { frame, type MockServer, serve } from './mock-stub';

/** More that a build of 2026 was seen to do, and Debian's does not. */
export interface Differences {
  /** Its interpreter runs the instruction under a breakpoint at `c`, as the JIT always has. */
  stepsOffBreakpoints?: boolean;
  /** The game has started the stub itself, with interrupts on and one waiting. */
  interruptIsDue?: boolean;
}

/** Makes stock Dolphin speak as umbra's fork does: it offers no-ack mode, and does not answer 0x03. */
export async function serveAsUmbraFork(
  dolphinAddress: string,
  differences: Differences = {},
): Promise<MockServer> {
  const stock = new Stock(connect(parseAddress(dolphinAddress)));
  if (differences.interruptIsDue) await runUntilAnInterruptIsDue(stock);
  const server = await serve((client) => translate(client, stock, differences));
  return { ...server, close: () => (stock.socket.destroy(), server.close()) };
}

function onFrames(socket: Socket, take: (payload: string) => void): void {
  const decoder = new FrameDecoder({ maxLength: 0x10000, runLength: false });
  socket.on('data', (chunk) => {
    for (const each of decoder.push(chunk)) {
      if (each.kind === 'packet') take(each.payload);
      if (each.kind === 'interrupt') take('\x03');
    }
  });
}

class Stock {
  onAnswer: (payload: string) => void = () => undefined;

  constructor(readonly socket: Socket) {
    socket.on('error', () => socket.destroy());
    onFrames(socket, (payload) => this.onAnswer(payload));
  }

  send(payload: string): void {
    this.socket.write(payload === '\x03' ? payload : frame(payload));
  }

  /** Keeps the first answer that matches from the client. */
  ask(payload: string, answer = /^/): Promise<string> {
    const others = this.onAnswer;
    this.send(payload);
    return new Promise((resolve) => {
      this.onAnswer = (reply) => {
        if (!answer.test(reply)) return others(reply);
        this.onAnswer = others;
        resolve(reply);
      };
    });
  }
}

function translate(client: Socket, stock: Stock, { stepsOffBreakpoints }: Differences): void {
  const breakpoints = new Set<string>();
  let [answers, breaks, pc] = [0, 0, ''];
  let stop: string | undefined;
  let turn = Promise.resolve();
  onFrames(client, (payload) => {
    turn = turn.then(async () => {
      if (payload.startsWith('Z0,')) breakpoints.add(payload.split(',')[1]);
      if (payload.startsWith('z0,')) breakpoints.delete(payload.split(',')[1]);
      if (payload.startsWith('P40=')) pc = payload.slice(4);
      if (payload === '\x03') breaks++;
      if (payload === 'c' && stepsOffBreakpoints && breakpoints.has(pc)) await stock.ask('s', /^T/);
      stock.send(payload);
    });
  });

  const flush = () => {
    if (stop) client.write(frame(stop));
    stop = undefined;
  };
  stock.socket.on('close', () => client.end());
  client.on('close', () => void turn.then(() => stock.socket.end()));
  stock.onAnswer = (payload) => {
    pc = /^T0540:(\w+)/.exec(payload)?.[1] ?? pc;
    if (++answers <= 2) {
      client.write(`+${frame(answers === 1 ? `${payload};QStartNoAckMode+` : 'OK')}`);
    } else if (payload === '') {
      // The stop reply just before was the answer to 0x03.
      stop = undefined;
      breaks--;
    } else {
      flush();
      stop = payload;
      if (breaks === 0 || !payload.startsWith('T05')) flush();
    }
  };
}

/** Its handler never returns, so whatever lets the interrupt in does not come back. */
async function runUntilAnInterruptIsDue(stock: Stock): Promise<void> {
  const write = (address: string, ...words: number[]) =>
    stock.ask(
      `M${address},${(4 * words.length).toString(16)}:${wordsToBytes(...words).toString('hex')}`,
    );
  const [pc, msr] = [await stock.ask('p40'), await stock.ask('p41')];
  await outwaitBootPause();
  await write('80000900', op.b(0));
  const countDown = [op.li(0, 1), op.mtspr(22, 0), op.li(0, 0x7fff), op.mtspr(9, 0), op.bdnz(0)];
  await write('80100000', ...countDown, op.b(0));
  for (const packet of ['P40=80100000', 'Z0,80100014,4', 'c', 'z0,80100014,4', `P40=${pc}`]) {
    await stock.ask(packet);
  }
  await stock.ask(`P41=${(parseInt(msr, 16) | 0x8000).toString(16).padStart(8, '0')}`);
}
