import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { GdbSession } from '../../../adapter/bridge/session';
import { BRIDGE_PACKET, frameMessage } from '../../../gdb-proxy/bridged/protocol';
import { connectTarget } from '../../../gdb-proxy/connect';
import { parseAddress } from '../../../gdb-proxy/rsp/address';
import { FrameDecoder } from '../../../gdb-proxy/rsp/decoder';
import { Bridge } from '../../../gdb-proxy/server/bridge';
import { rawClient } from '../../support/bridge';
import { frame, type MockServer, serve, StandardMock, START } from '../mock-stub';

describe('the network between an editor and the bridge', () => {
  let mock: StandardMock;
  let stub: MockServer;
  let bridge: Bridge;
  let network: MockServer;
  let silence: () => void;

  beforeEach(async () => {
    mock = new StandardMock('');
    stub = await serve(mock.serve);
    ({ bridge } = await Bridge.start({
      listen: { host: '127.0.0.1', port: 0 },
      connect: () => connectTarget({ address: stub.address }),
      serveGdb: (client, attachment) =>
        new GdbSession(client, attachment, { warn: assert.fail, log: () => undefined }),
      log: () => undefined,
    }));
    network = await serve((near) => {
      const far = connect(parseAddress(bridge.address)).on('error', () => undefined);
      near
        .on('close', () => far.destroy())
        .pipe(far)
        .pipe(near);
      silence = () => void (near.unpipe(), far.unpipe());
    });
  });
  afterEach(async () => {
    await network.close();
    await bridge.close();
    await stub.close();
  });

  /** An editor with the game running, whose heartbeats have outlasted its timeout. */
  async function idleEditor(address: string) {
    let beats = 0;
    let onPacket = (_: string) => {};
    const outlasted = new Promise<void>((resolve) => {
      onPacket = (line) => void (line.startsWith('-> ping') && ++beats === 6 && resolve());
    });
    const target = await connectTarget({ address, timeout: 600, onPacket });
    const running = target.halt().then(() => target.resume());
    await Promise.race([outlasted, running]);
    return { target, running };
  }

  it('is given up when it goes silent while the game runs', async () => {
    const { target, running } = await idleEditor(network.address);
    silence();
    await assert.rejects(running, /The bridge at .* does not answer/);
    assert.equal((await target.closed)?.name, 'LinkLostError');
  });

  it('is kept with an earlier bridge, which refuses the heartbeat', async () => {
    const facts = { description: '', abilities: { handlerFunctions: [] } };
    const earlier = await serve((socket) => {
      const decoder = new FrameDecoder({ maxLength: 1000, runLength: false });
      socket.on('data', (chunk) => {
        for (const each of decoder.push(chunk)) {
          if (each.kind !== 'packet' || each.payload === BRIDGE_PACKET) continue;
          if (each.payload === 'qSupported') return socket.write(`+${frame('antumbra=1')}`);
          const { id, method } = JSON.parse(each.payload);
          const result = { open: facts, halt: { facts } }[method];
          const answer = result ? { id, result } : { id, error: 'The bridge cannot take that.' };
          if (method !== 'resume') socket.write(frameMessage(answer));
        }
      });
    });
    try {
      const { target, running } = await idleEditor(earlier.address);
      target.close();
      await assert.rejects(running, /has disconnected/);
    } finally {
      await earlier.close();
    }
  });

  it('lets the next client replace an editor only if its heartbeats have stopped', async () => {
    const editor = await rawClient(bridge.address);
    const call = (method: string, ...args: unknown[]) =>
      editor.ask(JSON.stringify({ id: 1, method, args }));
    const greet = async () => (await rawClient(bridge.address)).ask('qSupported');
    editor.send(BRIDGE_PACKET);
    await call('open', {});
    await call('halt');
    await call('setBreakpoints', [START + 8]);
    await call('resume');
    assert.match(await greet(), /Another debugger/, 'an earlier editor sends none');
    await call('ping', 600_000);
    assert.match(await greet(), /Another debugger/);

    await call('ping', 0);
    const next = await connectTarget({ address: bridge.address });
    assert.match(await editor.next(), /"lost":"Another debugger has taken over/);
    await next.halt();
    assert.equal(mock.points.size, 0);
    await next.detach();
  });

  it('carries no part of a long write that starts outside RAM', async () => {
    const target = await connectTarget({ address: bridge.address });
    await target.halt();
    const before = mock.received.length;
    await assert.rejects(target.writeMemory(0x7ffc0000, new Uint8Array(0x40004)), /outside/);
    assert.deepEqual(mock.received.slice(before), []);
    await target.detach();
  });
});
