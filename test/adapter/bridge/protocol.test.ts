import assert from 'node:assert/strict';
import { once } from 'node:events';
import { framePacket } from '../../../gdb-proxy/rsp/packet';
import { rawClient, startBridge } from '../../support/bridge';
import { startDolphin } from '../../support/dolphin';
import { ROOT } from '../../support/paths';
import { startAdapter } from '../../support/session';
import { forEachStub } from '../../support/stubs';
import { buildProgram, symbolsOf } from '../../support/toolchain';

const FILE = 'basic.c';
const pcOf = (reply) => parseInt(/40:(\w+);/.exec(reply)![1], 16);

describe('the bridge', () => {
  forEachStub((stub) => {
    let game, bridge, program, at, client;
    before(async () => {
      program = await buildProgram(FILE);
      const symbols = await symbolsOf(program.elf);
      at = (name, offset = 0) => (symbols.get(name)! + offset).toString(16);
      game = await stub.boot(program.elf);
      bridge = await startBridge(game.address, '--program', program.elf);
    });
    beforeEach(async () => {
      client = await rawClient(bridge.address);
      assert.match(await client.ask('?'), /^T05/);
    });
    afterEach(async () => {
      client.socket.destroy();
      await bridge.said(/has left/);
    });
    after(async () => {
      await bridge.stop();
      await game.end();
    });

    it('gives one stop reply for each move, with its reason', async () => {
      assert.equal(await client.ask('QStartNoAckMode'), 'OK');
      assert.equal(await client.ask(`Z0,${at('add')},4`), 'OK');
      assert.match(
        await client.ask('vCont;c'),
        new RegExp(`^T05swbreak:;thread:1;40:${at('add')};`),
      );
      assert.equal(pcOf(await client.ask('s')).toString(16), at('add', 4));
      assert.equal(
        pcOf(await client.ask(`vCont;r${at('add')},${at('add', 32)}`)).toString(16),
        at('add', 32),
      );
      assert.equal(await client.ask(`z0,${at('add')},4`), 'OK');
      client.write(`${framePacket('c')}\x03\x03`);
      assert.match(await client.next(), /^T02thread:1;/);
      client.write('\x03');
      assert.equal(await client.ask('qC'), 'QC1');
      assert.match(await client.ask('s'), /^T05/);
    });

    it('keeps an interrupt that misses a move for the next, as under a hot condition', async () => {
      await client.ask(`Z0,${at('add')},4`);
      assert.match(await client.ask('c'), /^T05swbreak/);
      client.write('\x03');
      assert.match(await client.ask('s'), new RegExp(`^T02thread:1;40:${at('add')};`));
      assert.match(await client.ask('c'), /^T05swbreak/);
    });

    if (stub.isWii) {
      it("refuses a step that would need a breakpoint in the stub's own path", async () => {
        const [poll, pc] = [at('umbra_gdb_poll'), await client.ask('p40')];
        const code = await client.ask(`m${poll},4`);
        const SYSTEM_CALL = '44000002';
        await client.ask(`M${poll},4:${SYSTEM_CALL}`);
        assert.equal(await client.ask(`s${poll}`), 'E01');
        await bridge.said(/cannot be stepped.*would hang the game/);
        await client.ask(`M${poll},4:${code}`);
        await client.ask(`P40=${pc}`);
      });
    }

    it('has a whole g, takes it back as G, and writes binary data', async () => {
      const registers = await client.ask('g');
      assert.equal(registers.length, 2 * (32 * 4 + 32 * 8 + 11 * 4));
      const changed = `${registers.slice(0, 8 * 20)}0badf00d${registers.slice(8 * 21)}`;
      assert.equal(await client.ask(`G${changed}`), 'OK');
      assert.equal(await client.ask('g'), changed);
      assert.equal(await client.ask(`X${at('origin')},4:$#}*`), 'OK');
      assert.equal(await client.ask(`m${at('origin')},4`), '24237d2a');
    });

    it('keeps harmful, malformed and oversized packets from the target', async () => {
      const refused = [
        ...[
          'm7e000000,4',
          'M7e000000,1:00',
          'm0,4',
          'm92f60000,4',
          'M93ff0000,1:00',
          'mzz,4',
          'm80003100',
          'M80003100,4:00',
        ],
        ...[
          'G00',
          'P40=12',
          'p999',
          'Z0,80003101,4',
          'vCont;x',
          `M80004000,5000:${'00'.repeat(0x5000)}`,
        ],
        `X80004000,1:${'a'.repeat(0x110000)}`,
      ];
      for (const packet of refused)
        assert.match(await client.ask(packet), /^E\w\w$/, packet.slice(0, 20));
      assert.equal(await client.ask('qNoSuchThing'), '');
      client.write('$g#00');
      assert.equal(await client.next(), 'nak');
      assert.equal((await client.ask('m80003100,ffffff')).length, 0x4000);
      assert.equal((await client.ask('m817ffffc,100')).length, 8);

      const overlapping = [
        `Z2,${at('origin')},8`,
        `Z2,${at('origin', 4)},8`,
        `z2,${at('origin', 4)},8`,
        `z2,${at('origin')},8`,
      ];
      for (const packet of overlapping) {
        assert.equal(await client.ask(packet), stub.isWii ? '' : 'OK');
        assert.match(await client.ask('s'), /^T05/);
      }
      if (stub.isWii) {
        assert.equal(await client.ask(`Z0,${at('umbra_gdb_poll')},4`), 'E01');
        await bridge.said(/would hang the game/);
      }
    });

    it('refuses a second client, and lets the first go on', async () => {
      const second = await rawClient(bridge.address);
      assert.match(await second.ask('qSupported'), /^E\.Another debugger is attached/);
      second.socket.destroy();
      const editor = startAdapter();
      await assert.rejects(
        editor.request('attach', { program: program.elf, target: bridge.address }),
        /Another debugger is attached/,
      );
      await editor.close();
      assert.match(await client.ask('s'), /^T05/);
    });

    it('hangs up on a web request, whatever its method, and does nothing that it asks', async () => {
      const before = await client.ask(`m${at('add')},4`);
      const body = framePacket(`M${at('add')},4:deadbeef`);
      const headers = ' / HTTP/1.1\r\nHost: localhost\r\n\r\n';
      await client.ask('D');
      await bridge.said(/has left/);
      const openings = ['POST', '+', '-', '$', framePacket('?')].map((method) => method + headers);
      for (const opening of [...openings, framePacket(headers)]) {
        const page = await rawClient(bridge.address);
        page.write(opening + body);
        await assert.rejects(page.next(), /hung up/, opening);
      }
      client = await rawClient(bridge.address);
      assert.equal(await client.ask(`m${at('add')},4`), before);
    });

    it('runs the game on, with no breakpoint, when its client vanishes', async () => {
      await client.ask(`Z0,${at('add')},4`);
      await client.ask('c');
      const before = parseInt(await client.ask(`m${at('ticks')},4`), 16);
      let ticks = before;
      while (ticks < before + 3) {
        client.socket.destroy();
        await bridge.said(/has left/);
        client = await rawClient(bridge.address);
        ticks = parseInt(await client.ask(`m${at('ticks')},4`), 16);
      }
      assert.doesNotMatch(await client.ask('?'), /swbreak/);
    });

    for (const wishes of ['{"fastStops":true}', '{"dataCacheFlushRoutine":2147500032}']) {
      it(`serves the first release's editor, which opens with ${wishes}`, async () => {
        assert.equal(await client.ask('D'), 'OK');
        await bridge.said(/has left/);
        client = await rawClient(bridge.address);
        assert.match(await client.ask('qSupported'), /antumbra=1(;|$)/);
        client.send('QAntumbra:1');
        const call = async (text: string) => JSON.parse(await client.ask(text)).result;
        assert.ok((await call(`{"id":1,"method":"open","args":[${wishes}]}`)).description);
        const { facts } = await call('{"id":2,"method":"halt","args":[]}');
        assert.equal(facts.abilities.staleFloats, false);
        const read = `{"id":3,"method":"readMemory","args":[${parseInt(at('add'), 16)},2]}`;
        assert.equal(await call(read), '9421');
      });
    }

    it('serves the editor, twice, with all that the target can do', async () => {
      assert.equal(await client.ask('D'), 'OK');
      for (let visit = 0; visit < 2; visit++) {
        const session = startAdapter();
        try {
          await session.begin('attach', {
            program: program.elf,
            target: bridge.address,
            cwd: ROOT,
            stopOnEntry: true,
          });
          await session.stopped();
          await session.runTo(FILE, 'call');
          assert.equal((await session.stepIn()).marker, 'length');
          const { capabilities } = await session.event('capabilities');
          assert.equal(capabilities.supportsDataBreakpoints, !stub.isWii);
          await session.resume();
          const live = await session.request('antumbra/liveValues', {
            rows: [{ expression: 'origin.y' }],
          });
          assert.equal(live.stale, stub.isWii);
          if (stub.isWii) continue;
          const { dataId } = await session.request('dataBreakpointInfo', { name: 'ticks' });
          await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
          assert.equal((await session.stopped()).reason, 'data breakpoint');
        } finally {
          await session.close();
          await bridge.said(/has left/);
        }
      }
    });
  });

  it('listens on loopback, and ends with a message when Dolphin does', async () => {
    const dolphin = await startDolphin((await buildProgram(FILE)).elf);
    try {
      const bridge = await startBridge(dolphin.address);
      assert.match(bridge.address, /^127\.0\.0\.1:/);
      await assert.rejects(startBridge(dolphin.address, '--listen', bridge.address), /is in use/);
      const client = await rawClient(bridge.address);
      await client.ask('?');
      await Promise.all([once(client.socket, 'close'), dolphin.stop()]);
      await bridge.said(/Dolphin has quit/);
      assert.equal((await bridge.exited).code, 1);
    } finally {
      await dolphin.stop();
    }
  });
});
