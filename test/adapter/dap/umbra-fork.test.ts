import assert from 'node:assert/strict';
import { serveAsUmbraFork } from '../../gdb-proxy/umbra-fork';
import { rawClient, startBridge } from '../../support/bridge';
import { startDolphin } from '../../support/dolphin';
import { ROOT } from '../../support/paths';
import { startAdapter } from '../../support/session';
import { buildProgram, symbolsOf } from '../../support/toolchain';

const FILE = 'machine/stub-start.c';

describe("a game that starts the stub itself, on umbra's fork", () => {
  let program: string;
  let dolphin, fork;
  beforeEach(async () => {
    program = (await buildProgram(FILE)).elf;
    dolphin = await startDolphin(program);
    fork = await serveAsUmbraFork(dolphin.address);
  });
  afterEach(async () => {
    await fork.close();
    await dolphin.stop();
  });

  it('is kept from asking a second time', async () => {
    const session = startAdapter();
    try {
      const config = { program, target: fork.address, cwd: ROOT };
      await session.begin('attach', config, () => session.setBreakpoints(FILE, 'started'));
      assert.equal((await session.stopped()).marker, 'started');
      assert.equal(await session.evaluate('asked'), '0');
    } finally {
      await session.close();
    }
  });

  it('is kept from it by the bridge too', async () => {
    const bridge = await startBridge(fork.address, '--program', program);
    try {
      const client = await rawClient(bridge.address);
      const afterCall = (await symbolsOf(program)).get('started');
      await client.ask(`Z0,${afterCall.toString(16)},4`);
      assert.match(await client.ask('c'), /^T05/);
      client.socket.destroy();
    } finally {
      await bridge.stop();
    }
  });
});
