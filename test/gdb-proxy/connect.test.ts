import assert from 'node:assert/strict';
import net from 'node:net';
import { join } from 'node:path';
import { connectTarget } from '../../gdb-proxy/connect';
import { formatAddress, parseAddress } from '../../gdb-proxy/rsp/address';
import { freePort } from '../support/dolphin';
import { temporaryFolder } from '../support/processes';
import { frame, type MockServer, serve, StandardMock } from './mock-stub';

describe('target addresses', () => {
  it('takes a host, a port, both, or a path', () => {
    const cases = {
      'wii.local': 'wii.local:2159',
      ' 127.0.0.1:55020 ': '127.0.0.1:55020',
      ':3000': '127.0.0.1:3000',
      '3000': '127.0.0.1:3000',
      '::1': '[::1]:2159',
      '[::1]:7': '[::1]:7',
      '/tmp/a:1/gdb': '/tmp/a:1/gdb',
      'dolphin.sock': 'dolphin.sock',
    };
    for (const [text, meaning] of Object.entries(cases)) {
      assert.equal(formatAddress(parseAddress(text)), meaning);
    }
  });

  it('refuses anything else, showing the forms', () => {
    for (const text of ['', 'host:', 'host:0', 'host:65536', 'a b', 'host:port', 'tcp://host:1']) {
      assert.throws(() => parseAddress(text), /not a target address. Write host:port/, text);
    }
  });
});

describe('connecting', () => {
  let server: MockServer | undefined;
  afterEach(() => server?.close());

  it('reaches a stub by host name', async () => {
    server = await serve(new StandardMock('').serve);
    const target = await connectTarget({ address: `localhost:${server.port}` });
    assert.equal(target.description, 'GDB stub');
    target.close();
  });

  it('reaches a stub over IPv6, or names the address where the system has none', async () => {
    server = await serve(new StandardMock('').serve, '::1').catch(() => undefined);
    if (server) (await connectTarget({ address: server.address })).close();
    else await assert.rejects(connectTarget({ address: `[::1]:${await freePort()}` }), /::1/);
  });

  it('names the address and the remedy when nothing listens', async () => {
    for (const address of [`127.0.0.1:${await freePort()}`, join(temporaryFolder(), 'gdb')]) {
      await assert.rejects(connectTarget({ address }), (error: Error) => {
        assert.equal(error.name, 'TargetError');
        return (
          error.message.includes(address) &&
          /Start the game.*one debugger per boot/.test(error.message)
        );
      });
    }
  });

  it('goes by the IPv4 address of a name where IPv6 is turned off', async () => {
    const errors = ['EADDRNOTAVAIL', 'ECONNREFUSED'].map((code) => ({ code }));
    const failure = Object.assign(new AggregateError(errors), errors[0]);
    const { connect } = net;
    net.connect = () => new net.Socket().destroy(failure);
    try {
      await assert.rejects(connectTarget({ address: 'localhost' }), /refused. Start the game/);
    } finally {
      net.connect = connect;
    }
  });

  it('waits for a stub that is not up yet, with one connection and no probe', async () => {
    const port = await freePort();
    const connecting = connectTarget({ address: `127.0.0.1:${port}`, waitFor: 50_000 });
    await assert.rejects(connectTarget({ address: `127.0.0.1:${port}`, waitFor: 30 }), /refused/);
    let clients = 0;
    const mock = new StandardMock('');
    server = await serve((socket) => (clients++, mock.serve(socket)), '127.0.0.1', port);
    (await connecting).close();
    assert.equal(clients, 1);
  });

  it('can be cancelled while it waits to connect, and while it waits for an answer', async () => {
    let controller = new AbortController();
    const address = `127.0.0.1:${await freePort()}`;
    const waiting = connectTarget({ address, waitFor: Infinity, signal: controller.signal });
    controller.abort();
    await assert.rejects(waiting, { name: 'CancelledError' });

    controller = new AbortController();
    server = await serve((socket) => socket.on('data', () => controller.abort()));
    const greeting = connectTarget({ address: server.address, signal: controller.signal });
    await assert.rejects(greeting, { name: 'CancelledError' });
  });

  const failures: [string, string | undefined, RegExp][] = [
    ['is silent', '', /does not answer. Check that it is a GDB stub/],
    ['speaks another protocol', 'HTTP/1.1 400 Bad Request\r\n\r\n', /does not answer/],
    ['hangs up', undefined, /was closed. Check that it is a GDB stub/],
    ['has no program', `+${frame('W00')}`, /has exited/],
  ];
  for (const [what, greeting, message] of failures) {
    it(`gives one clear message for a server that ${what}`, async () => {
      const { address } = (server = await serve((socket) =>
        socket.once('data', () => (greeting === undefined ? socket.end() : socket.write(greeting))),
      ));
      const timeout = message.source.includes('does not answer') ? 100 : undefined;
      await assert.rejects(connectTarget({ address, timeout }), (error: Error) => {
        assert.match(error.message, message);
        return error.message.includes(address);
      });
    });
  }
});
