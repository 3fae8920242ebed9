import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startAdapter } from '../../support/session';
import { onDolphin } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';
import { writeTree } from '../../symbols/build/fixtures';

const LINK = '[fix](command:workbench.action.terminal.new)';

describe('what editors make of our messages', () => {
  it("an error's format is the message itself, since Zed fills in no variables", async () => {
    const session = startAdapter();
    try {
      const response = new Promise<string>((resolve) =>
        session.adapter.process.stdout.once('data', (chunk) => resolve(`${chunk}`)),
      );
      await assert.rejects(session.request('{odd}'));
      const { message, body } = JSON.parse((await response).split('\r\n\r\n')[1]);
      assert.deepEqual(
        [message, body.error.format],
        Array(2).fill('Antumbra has no "{odd}" request.'),
      );
    } finally {
      await session.close();
    }
  });

  it("Dolphin's words make no link in an error or in progress", async () => {
    const root = writeTree({ [`${LINK}.elf`]: { copy: (await buildProgram('basic.c')).elf } });
    const dolphin = join(root, 'dolphin');
    writeFileSync(dolphin, `#!/bin/sh\necho '${LINK}' >&2; exit 1\n`, { mode: 0o755 });
    const session = startAdapter();
    try {
      const config = { program: join(root, `${LINK}.elf`), dolphin, headless: true };
      const error = await session.begin('launch', config).catch((failure) => failure);
      const { message } = await session.event('progressStart');
      for (const text of [error.message, message]) {
        assert.match(text, /command:workbench/);
        assert.doesNotMatch(text, /\]\(/);
      }
    } finally {
      await session.close();
    }
  });

  onDolphin((stub) => {
    it('a completion starts at an offset for Neovim and VS Code, else at a column', async () => {
      const session = await stub.attach(await buildProgram('basic.c'));
      const starts = [];
      for (const clientID of ['neovim', 'vscode', 'other']) {
        await session.request('initialize', { clientID, adapterID: 'antumbra' });
        const { targets } = await session.request('completions', { text: '1 + tic', column: 8 });
        starts.push(targets[0].start);
      }
      assert.deepEqual(starts, [4, 4, 5]);
    });
  });
});
