import assert from 'node:assert/strict';
import { buildProgram, symbolsOf } from '../../support/toolchain';
import { startWiiModel } from '../../support/wii-model';
import { WiiSessions } from './wii-session';

describe("the Wii's data cache, on the model", () => {
  let sessions: WiiSessions;
  let frames: number;

  before(async () => {
    const { elf } = await buildProgram('deep.c');
    const symbols = await symbolsOf(elf);
    frames = symbols.get('frames') ?? assert.fail();
    const dataCache = { start: frames, end: symbols.get('__stack_top') ?? assert.fail() };
    sessions = new WiiSessions(await startWiiModel(elf, { dataCache }), elf);
  });
  afterEach(() => sessions.close());
  after(() => sessions.wii.stop());

  it('hides recent writes by default, and the user is told so', async () => {
    const session = await sessions.attach();
    await session.runTo('deep.c', 'count');
    await session.next();
    assert.equal(await sessions.wii.cpu.peek(frames), 1);
    assert.equal(await session.evaluate('frames'), '0');
    assert.match(session.output(), /does not see the CPU's data cache/);
  });

  it('is flushed on request, so that reads and writes are true and no register changes', async () => {
    const session = await sessions.attach({ flushDataCache: true });
    await session.runTo('deep.c', 'count');
    assert.equal(Number(await session.evaluate('frames')), await sessions.wii.cpu.peek(frames));
    assert.equal((await session.stack()).filter(({ name }) => /descend/.test(name)).length, 8);
    const x = Number(await session.evaluate('body.x'));
    await session.inspect('body.health = 40', 0, { context: 'repl' });
    await session.runTo('deep.c', 'count');
    assert.equal(await session.evaluate('body.health'), '41');
    assert.equal(Number(await session.evaluate('body.x')), x + 0.5, 'its neighbour is kept');
    assert.doesNotMatch(session.output(), /data cache/);
  });
});
