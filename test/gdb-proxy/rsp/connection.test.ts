import assert from 'node:assert/strict';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Connection } from '../../../gdb-proxy/rsp/connection';
import type { WireMode } from '../../../gdb-proxy/rsp/wire';
import { frame } from '../mock-stub';

function open(mode: WireMode, timeout?: number) {
  const writes: string[] = [];
  const log: string[] = [];
  const socket = new Duplex({
    read() {},
    write: (chunk: Buffer, _, done) => (writes.push(chunk.toString('latin1')), done()),
  });
  const connection = new Connection(socket, {
    address: 'stub:1',
    timeout,
    onPacket: (line) => log.push(line),
  });
  connection.setMode(mode);
  /** Delivers text, and gives what has been written since the last call. */
  const exchange = async (text = '') => {
    if (text) socket.push(text);
    await nextTurn();
    await nextTurn();
    return writes.splice(0);
  };
  return { connection, exchange, log };
}

describe('an RSP connection', () => {
  it('sends the requests of one turn in one write, and lets stops pass between answers', async () => {
    const { connection, exchange } = open('pipelined');
    const answers = [
      connection.request('g'),
      Promise.resolve().then(() => connection.request('p1')),
    ];
    assert.deepEqual(await exchange(), [frame('g') + frame('p1')]);
    const replies = ['00', 'T0540:80003100;01:817ffff0;', 'O6869', 'OK'];
    assert.deepEqual(await exchange(replies.map(frame).join('+')), []);
    assert.deepEqual(await Promise.all(answers), ['00', 'OK']);
    const stop = { signal: 5, bare: false, pc: 0x80003100, sp: 0x817ffff0, watched: undefined };
    assert.deepEqual(await connection.nextStop(), stop);
  });

  it('in lockstep, sends one packet at a time and repeats what was damaged', async () => {
    const { connection, exchange } = open('lockstep');
    const answers = [connection.request('g'), connection.request('p1')];
    assert.deepEqual(await exchange(), [frame('g')]);
    assert.deepEqual(await exchange('-'), [frame('g')]);
    assert.deepEqual(await exchange('+$00#ff'), ['-']);
    assert.deepEqual(await exchange(frame('00')), [`+${frame('p1')}`]);
    await exchange(`+${frame('11')}`);
    assert.deepEqual(await Promise.all(answers), ['00', '11']);
  });

  it("answers every chunk with + to get past Nagle's algorithm", async () => {
    const { connection, exchange } = open('prodding');
    const answer = connection.request('g');
    await exchange();
    assert.deepEqual(await exchange('+'), ['+']);
    await exchange(frame('00'));
    assert.equal(await answer, '00');
  });

  const breaches = {
    '-': /rejecting/,
    '$00#ff': /bad checksum/,
    [frame('1') + frame('2')]: /"2" unasked/,
  };
  for (const [text, message] of Object.entries(breaches)) {
    it(`ends rather than mismatch answers after ${text}`, async () => {
      const { connection, exchange } = open('pipelined');
      void connection.request('g');
      const stop = connection.nextStop();
      await exchange(text);
      assert.match((await connection.closed)?.message ?? '', message);
      await assert.rejects(stop, message);
      await assert.rejects(connection.request('g'), message);
    });
  }

  it('can outlast a silence, giving late answers to nobody', async () => {
    const { connection, exchange } = open('pipelined', 20);
    connection.advice = { onClose: '', onSilence: 'Resume it.', outlastsSilence: true };
    await assert.rejects(connection.request('g'), /stub:1 does not answer. Resume it./);
    const next = connection.request('p1');
    await exchange(frame('00') + frame('11'));
    assert.equal(await next, '11');
  });

  it('logs packets with times, and no control characters', async () => {
    const { connection, exchange, log } = open('pipelined');
    void connection.request('g');
    await exchange(frame('\x1b[2J'));
    assert.match(log.join('\n'), /^[\d.]+ ms -> g\n[\d.]+ ms <- \\x1b\[2J$/);
  });
});
