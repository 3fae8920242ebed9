import assert from 'node:assert/strict';
import { connectTarget } from '../../gdb-proxy/connect';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { Target } from '../../gdb-proxy/target';
import { type MockServer, serve, StandardMock, START } from './mock-stub';

for (const features of ['', 'PacketSize=200;QStartNoAckMode+;swbreak+']) {
  describe(`a standard stub ${features ? 'with no-ack mode' : 'that offers nothing'}`, () => {
    let mock: StandardMock;
    let server: MockServer;
    let target: Target;
    const r3 = async () => (await target.readRegisters()).gpr[3];

    beforeEach(async () => {
      mock = new StandardMock(features);
      server = await serve(mock.serve);
      target = await connectTarget({ address: server.address });
      assert.equal((await target.halt()).pc, START);
    });
    afterEach(async () => {
      target.close();
      await server.close();
      assert.equal(mock.overruns, 0);
    });

    it('steps, stops at a breakpoint and gets past it', async () => {
      assert.equal((await target.step()).pc, START + 4);
      await target.setBreakpoints(new Set([START + 8]));
      for (const count of [2, 18]) {
        assert.deepEqual(await target.resume(), { interrupted: false, pc: START + 8, sp: 0 });
        assert.equal(await r3(), count);
      }
    });

    it('completes a watched store', async () => {
      await target.setWatchpoints([{ address: 0x80004000, length: 4, access: 'write' }]);
      const { access, pc } = await target.resume();
      assert.deepEqual(access, { address: 0x80004000, length: 4, write: true, pc: START + 16 });
      assert.equal(pc, START + 20);
      assert.equal((await target.readMemory(0x80004003, 1))?.[0], 4);
    });

    it('pauses, and detaches from a running game with nothing planted', async () => {
      await target.setBreakpoints(new Set([START + 0x100]));
      void target.resume();
      assert.equal((await target.halt()).interrupted, true);
      void target.resume();
      await target.detach();
      assert.deepEqual([mock.received.at(-1), mock.points.size], ['D', 0]);
    });

    it('keeps to its packet size, and copes with short and run-length replies', async () => {
      const bytes = Buffer.concat([
        Buffer.alloc(300),
        Buffer.from('#$}*'),
        Buffer.alloc(900, 0x77),
      ]);
      await target.writeMemory(0x80005000, bytes);
      assert.deepEqual(await target.readMemory(0x80005000, bytes.length), bytes);
      assert.equal(await target.readMemory(0x80100000, 4), undefined);
      assert.equal(await target.readMemory(0x90000000, 4), undefined);
    });

    it('passes over the stop that a pause leaves queued when a breakpoint beats it', async () => {
      for (const [move, pc] of [
        ['step', START + 12],
        ['resume', START + 8],
      ] as const) {
        await target.setBreakpoints(new Set([START + 8]));
        mock.dialect.c = () => {
          delete mock.dialect.c;
          mock.registers.writeUInt32BE(START + 8, 384);
          void target.halt();
          return 'S05';
        };
        assert.equal((await target.resume()).pc, START + 8);
        const before = await r3();
        assert.deepEqual(await target[move](), { interrupted: false, pc, sp: 0 });
        assert.equal(await r3(), before + (move === 'step' ? 1 : 16));
      }
    });

    it('writes registers with G where there is no P, in the order given', async () => {
      mock.dialect.P = () => '';
      void target.writeRegister('r3', wordsToBytes(40));
      void target.writeRegister('pc', wordsToBytes(START + 32));
      assert.equal((await target.step()).pc, START + 36);
      assert.equal(await r3(), 41);
    });

    it('does without registers that the stub marks as unavailable', async () => {
      mock.dialect.P = mock.dialect.p = () => '';
      mock.dialect.g = () => {
        const text = mock.registers.toString('hex');
        return `${text.slice(0, 256)}${'x'.repeat(512)}${text.slice(768, 816)}xxxxxxxx`;
      };
      assert.equal((await target.step()).pc, START + 4);
      assert.equal(await target.readSpecialRegister('xer'), 0);
      assert.equal(await target.readSpecialRegister('fpscr'), undefined);
      await assert.rejects(target.readFloatRegisters(), /asked for registers/);
      await assert.rejects(target.writeRegister('r3', wordsToBytes(1)), /cannot change/);
    });

    it('stays halted when a breakpoint is refused', async () => {
      await target.setBreakpoints(new Set([START + 60]));
      await assert.rejects(target.resume(), /answered E0e to "Z0,8000313c,4"/);
      assert.equal(await r3(), 0);
      await target.terminate();
      assert.equal(mock.received.at(-1), 'k');
    });
  });
}
