import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { walkFiles } from '../../symbols/walk';
import { writeTree } from './build/fixtures';

function walk(root, options) {
  const files = [];
  const visit = (folder, name) => files.push(relative(root, join(folder, name)));
  return { complete: walkFiles(root, visit, options), files };
}

describe('walkFiles', () => {
  it('visits each file once, through links and around their cycles', () => {
    const outer = writeTree({
      'p/z/a.c': '',
      'p/.git/x': '',
      'p/node_modules/y': '',
      'lib/b.c': '',
    });
    const root = join(outer, 'p');
    const links = { alias: 'z', lib: '../lib', 'z/up': '../..', broken: 'nowhere', loop: 'loop' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
    assert.deepEqual(walk(root, {}), { complete: true, files: ['z/a.c', 'lib/b.c'] });
  });

  it('gives up on a huge folder, having seen what is nearest', () => {
    const root = writeTree({ 'a/b/c/far': '', 'a/near': '', top: '' });
    const limits = { entries: 4, milliseconds: Infinity };
    assert.deepEqual(walk(root, { limits }), { complete: false, files: ['top', 'a/near'] });
    assert.equal(walk(root, { limits: { entries: 99, milliseconds: -1 } }).complete, false);
  });
});
