import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { ANTUMBRA } from '../../support/paths';
import { startChild, temporaryFolder } from '../../support/processes';
import { Session } from '../../support/session';

describe("the adapter's code cache", () => {
  let folder: string;
  const at = (name: string) => join(folder, name);
  /** Each write makes a new file. */
  const cacheId = () => fs.statSync(at('commands.cache')).ino;

  /** Gives what the adapter says to a request that it does not have. */
  async function runSession(): Promise<string> {
    const session = new Session(startChild(process.execPath, [at('antumbra.js'), '--dap']));
    const answer = await session.request('fly').catch((error) => error.message);
    session.adapter.process.stdin.end();
    assert.equal((await session.adapter.exited).code, 0);
    assert.equal(session.adapter.stderr(), '');
    return answer;
  }

  beforeEach(() => {
    folder = temporaryFolder();
    for (const name of ['antumbra.js', 'commands.js']) {
      fs.copyFileSync(join(dirname(ANTUMBRA), name), at(name));
    }
  });

  it('is written once, and again after damage', async () => {
    await runSession();
    const first = cacheId();
    assert.match(await runSession(), /has no "fly" request/);
    assert.equal(cacheId(), first);

    const bytes = fs.readFileSync(at('commands.cache'));
    fs.writeFileSync(at('commands.cache'), bytes.fill(0x55, 5000, 6000));
    assert.match(await runSession(), /has no "fly" request/);
    assert.notEqual(cacheId(), first);
  });

  it('is not used for other code, even of the same length', async () => {
    await runSession();
    const code = fs.readFileSync(at('commands.js'), 'utf8');
    fs.writeFileSync(at('commands.js'), code.replaceAll('Antumbra has no', 'Penumbra has no'));
    assert.match(await runSession(), /Penumbra has no/);
  });

  it('is done without where it cannot be written', async () => {
    fs.mkdirSync(at('commands.cache'));
    assert.match(await runSession(), /has no "fly" request/);
    assert.deepEqual(fs.readdirSync(folder), ['antumbra.js', 'commands.cache', 'commands.js']);
  });
});
