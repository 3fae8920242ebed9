import assert from 'node:assert/strict';
import { createSymbolTable } from '../../symbols/symbol-table';

const symbol = (name, address, size, kind = 'function', global = true) => {
  return { name, address, size, kind, global };
};
const section = (address, size) => {
  return { index: 1, name: '.text', address, size, executable: true, writable: false };
};

describe('a symbol table', () => {
  const table = createSymbolTable(
    [
      symbol('update__6PlayerFi', 0x180, 0x10),
      symbol('_f_text', 0x100, 0, 'label'),
      symbol('reset', 0x100, 0, 'label'),
      symbol('__save_gpr', 0x120, 0x40),
      symbol('_savegpr_29', 0x140, 0, 'label'),
      symbol('table', 0x148, 4, 'object'),
      symbol('alias', 0x170, 0x10, 'function', false),
      symbol('update__6PlayerFv', 0x170, 0x10),
      symbol('_ZN5Enemy6updateEv', 0x190, 0x10),
      symbol('last', 0x1f0, 0, 'label'),
    ],
    [section(0x100, 0x100), section(0x200, 0x100)],
  );
  const at = (address) => table.at(address)?.name;
  const find = (name) => table.find(name).map(({ address }) => address);

  it('names an address by the innermost function or object that covers it', () => {
    const names = [0x120, 0x144, 0x148, 0x14c, 0x15f].map(at);
    assert.deepEqual(names, ['__save_gpr', '__save_gpr', 'table', '__save_gpr', '__save_gpr']);
  });

  it('prefers global names, and any name to a section mark', () => {
    assert.deepEqual([0x174, 0x104].map(at), ['update__6PlayerFv', 'reset']);
  });

  it('leaves gaps unnamed, and keeps a label in its section', () => {
    const names = [0xfc, 0x160, 0x1a0, 0x1fc, 0x200].map(at);
    assert.deepEqual(names, [undefined, undefined, undefined, 'last', undefined]);
  });

  it('finds all overloads by plain, qualified and mangled names', () => {
    assert.deepEqual(find('update'), [0x170, 0x180, 0x190]);
    assert.deepEqual(find('Player::update'), [0x170, 0x180]);
    assert.deepEqual(find('Player::update(int)'), [0x180]);
    assert.deepEqual(find('_ZN5Enemy6updateEv'), [0x190]);
    assert.deepEqual(find('date'), []);
    assert.deepEqual(table.named('update'), []);
  });
});
