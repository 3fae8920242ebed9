import assert from 'node:assert/strict';
import { expandTyped } from '../../symbols/typed-path';

describe('a path as it is typed', () => {
  const expand = (text) => expandTyped(text, { 'ProgramFiles(x86)': 'C:\\P$&' }, '/home/wren');

  it('loses its quotes, and has its home folder and variables filled in', () => {
    assert.equal(expand(' "~/My Games" '), '/home/wren/My Games');
    assert.equal(expand("'%userprofile%\\Dolphin'"), '/home/wren\\Dolphin');
    assert.equal(expand('%PROGRAMFILES(X86)%\\Dolphin'), 'C:\\P$&\\Dolphin');
  });

  it('keeps what only looks like that', () => {
    for (const text of ['100%speed%run', '~backup/a', "Wren's"]) assert.equal(expand(text), text);
  });
});
