import assert from 'node:assert/strict';
import { effectOf } from '../../../gdb-proxy/ppc/emulate';

const gpr = Array.from({ length: 32 }, (_, n) => (n === 5 ? 0xffffffff : 0x100 + n));
const registers = { gpr, pc: 0x80003100, lr: 0x80004003, msr: 0, cr: 0, ctr: 0 };

describe('emulating an instruction', () => {
  const WRITES = {
    'li r3,-2': [0x3860fffe, 'r3', 0xfffffffe],
    'lis r9,0x8004': [0x3d208004, 'r9', 0x80040000],
    'addi r4,r5,2': [0x38850002, 'r4', 1],
    'addis r4,r6,-1': [0x3c86ffff, 'r4', 0xffff0106],
    'mr r31,r3': [0x7c7f1b78, 'r31', 0x103],
    'or r3,r0,r6': [0x7c033378, 'r3', 0x106],
  };
  for (const [text, [word, name, value]] of Object.entries(WRITES)) {
    it(`gives the effect of ${text}`, () => {
      assert.deepEqual(effectOf(word, registers), [
        [name, value],
        ['pc', 0x80003104],
      ]);
    });
  }

  it('returns through LR', () =>
    assert.deepEqual(effectOf(0x4e800020, registers), [['pc', 0x80004000]]));

  it('leaves alone or., addic, lwz, beqlr and blrl', () => {
    for (const word of [0x7c7f1b79, 0x30850002, 0x80610008, 0x4d820020, 0x4e800021]) {
      assert.equal(effectOf(word, registers), undefined);
    }
  });
});
