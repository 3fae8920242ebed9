import assert from 'node:assert/strict';
import { withoutIcons, withoutLinks } from '../../adapter/dap/output';
import { loadWatches } from '../../extension/live/watch-list';

describe('text from the game', () => {
  it('makes no icon or link, and reads the same', () => {
    const text = '$(bug) [run](command:workbench.action.quit)';
    assert.doesNotMatch(withoutIcons(text), /\$\(/);
    assert.doesNotMatch(withoutLinks(text), /\$\(|\]\(/);
    assert.equal(withoutLinks(text).replaceAll('\u200b', ''), text);
  });
});

describe('the stored Live Watch list', () => {
  const load = (stored: unknown) => loadWatches({ get: () => stored });

  it('keeps what is sound, and reads no other version', () => {
    const watch = { expression: 'hp', frozenAt: '3' };
    assert.deepEqual(load({ version: 1, watches: [null, watch, { expression: 4 }] }), [watch]);
    assert.deepEqual(load({ version: 2, watches: [watch] }), []);
    assert.deepEqual(load(undefined), []);
  });
});
