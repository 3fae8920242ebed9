// The built `antumbra proxy`, and a bare RSP client to talk to it.
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { parseAddress } from '../../gdb-proxy/rsp/address';
import { FrameDecoder } from '../../gdb-proxy/rsp/decoder';
import { framePacket } from '../../gdb-proxy/rsp/packet';
import { ANTUMBRA } from './paths';
import { startChild } from './processes';
import { Queue } from './queue';

export async function startBridge(target: string, ...flags: string[]) {
  const child = startChild(process.execPath, [
    ANTUMBRA,
    'proxy',
    '--target',
    target,
    '--listen',
    '0',
    ...flags,
  ]);
  const lines = new Queue<string>();
  for (const input of [child.process.stdout, child.process.stderr]) {
    createInterface({ input }).on('line', (line) => lines.push(line));
  }
  void child.exited.then(() => lines.end(new Error(`The bridge ended. ${child.stderr()}`)));
  /** Takes the oldest line that it has printed, or will print, that matches. */
  const said = (pattern: RegExp) => lines.take((line) => pattern.test(line));
  const [, address] = /on (\S+)/.exec(await said(/^Listening/))!;
  const stop = () => (child.process.kill('SIGTERM'), child.exited);
  return { address, said, stop, exited: child.exited };
}

export async function rawClient(address: string) {
  const socket = connect({ ...parseAddress(address), noDelay: true });
  const replies = new Queue<string>();
  const decoder = new FrameDecoder({ maxLength: 0x10000, runLength: true });
  socket.on('data', (chunk) => {
    for (const frame of decoder.push(chunk)) {
      if (frame.kind !== 'ack') replies.push(frame.kind === 'packet' ? frame.payload : frame.kind);
    }
  });
  socket
    .on('error', () => undefined)
    .on('close', () => replies.end(new Error('The bridge hung up.')));
  await once(socket, 'connect');
  const write = (text: string) => void socket.write(text, 'latin1');
  const next = () => replies.take(() => true);
  const send = (payload: string) => write(framePacket(payload));
  return { socket, write, send, next, ask: (payload: string) => (send(payload), next()) };
}
