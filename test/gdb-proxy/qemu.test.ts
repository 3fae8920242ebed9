// QEMU's stub is a standard one that we did not write.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { connectTarget } from '../../gdb-proxy/connect';
import { MSR } from '../../gdb-proxy/ppc/instruction';
import { type Child, startChild, temporaryFolder } from '../support/processes';
import { buildProgram, symbolsOf } from '../support/toolchain';
import { Stage } from './scenes';

const QEMU = 'qemu-system-ppc';

describe("the standard target on QEMU's stub", () => {
  let qemu: Child | undefined;
  let s: Stage;

  before(async () => {
    const { elf } = await buildProgram('basic.c');
    const symbols = await symbolsOf(elf);
    const address = join(temporaryFolder(), 'gdb.sock');
    // A bare CPU does not translate addresses, so its RAM has to reach past 0x80000000.
    qemu = startChild(QEMU, [
      ...'-M none -cpu 750 -m 2072M -nodefaults -display none'.split(' '),
      ...['-device', `loader,file=${elf},cpu-num=0`, '-gdb', `unix:${address},server=on,wait=off`],
    ]);
    const target = await connectTarget({ address, waitFor: 50_000 });
    s = new Stage(target, { elf, at: (name) => symbols.get(name) ?? assert.fail(name) });
  });
  after(async () => {
    s?.target.close();
    await qemu?.kill();
  });

  it('attaches to a running CPU, and writes its registers', async () => {
    await s.target.halt();
    await Promise.all([s.set('msr', MSR.float), s.set('pc', s.at('_start'))]);
    assert.equal(await s.step(), s.at('_start') + 4);
    assert.equal(await s.msr(), MSR.float);
  });

  it('hits a breakpoint once on each pass', async () => {
    await s.breakAt('add');
    for (const ticks of [0, 1, 2]) {
      assert.equal((await s.target.resume()).pc, s.at('add'));
      assert.deepEqual([await s.word(s.at('ticks')), await s.gpr(3)], [ticks, 9]);
    }
    await s.breakAt();
  });

  it('completes a watched store', async () => {
    const address = s.at('ticks');
    await s.target.writeMemory(address, Uint8Array.of(0, 0, 0, 100));
    await s.target.setWatchpoints([{ address, length: 4, access: 'write' }]);
    for (const ticks of [101, 102]) {
      assert.equal((await s.target.resume()).access?.address, address);
      assert.equal(await s.word(address), ticks);
    }
    await s.target.setWatchpoints([]);
  });

  it('reports a watched load that overwrites its own base register', async () => {
    const address = s.at('ticks');
    await s.target.setWatchpoints([{ address, length: 4, access: 'read' }]);
    const { pc = 0, access } = await s.target.resume();
    assert.deepEqual(access, { address, length: 4, write: false, pc: pc - 4 });
    await s.target.setWatchpoints([]);
  });

  it('pauses, and detaches', async () => {
    void s.target.resume();
    assert.equal((await s.target.halt()).interrupted, true);
    await s.target.detach();
    assert.equal(await s.target.closed, undefined);
  });
});
