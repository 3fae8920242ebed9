import assert from 'node:assert/strict';
import { writtenRegisters } from '../../../adapter/flow/register-use';
import { decodeBranch, doesTrapFire, isBranchTaken } from '../../../gdb-proxy/ppc/branch';

describe('branches', () => {
  it('decodes targets, links and conditions', () => {
    const cases = [
      [0x4bfffff1, 0x80003ff0, true, false], // bl -0x10
      [0x48000062, 0x60, false, false], // ba 0x60
      [0x4180f9c0, 0x800039c0, false, true], // blt -0x640
      [0x429f0005, 0x80004004, true, false], // bcl 20, 31, +4
      [0x4d820020, 'lr', false, true], // beqlr
      [0x4e800421, 'ctr', true, false], // bctrl
    ] as const;
    for (const [word, target, links, conditional] of cases) {
      assert.deepEqual(decodeBranch(word, 0x80004000), { target, links, conditional });
    }
    assert.equal(decodeBranch(0x4c000064, 0), undefined); // rfi
  });

  it('tells whether one is taken', () => {
    const cases = [
      [0x41820008, 0x20000000, 0, true], // beq
      [0x41820008, 0xdfffffff, 0, false],
      [0x409e0008, 0x00000002, 0, false], // bne cr7
      [0x4200fff0, 0, 1, false], // bdnz
      [0x4200fff0, 0, 0, true],
      [0x4240fff0, 0, 1, true], // bdz
      [0x40010014, 0x40000000, 5, false], // bdnzf gt
      [0x4e800020, 0, 1, true], // blr
    ] as const;
    for (const [word, cr, ctr, taken] of cases) {
      assert.equal(isBranchTaken(word, { cr, ctr }), taken, word.toString(16));
    }
  });

  it('tells whether a trap fires', () => {
    const gpr = [0, 0, 0, 0, 0xffffffff, 1];
    assert.ok(doesTrapFire(0x7fe00008, gpr)); // trap
    assert.ok(doesTrapFire(0x7e042808, gpr)); // twlt r4, r5
    assert.ok(!doesTrapFire(0x7c442808, gpr)); // twllt r4, r5
    assert.ok(doesTrapFire(0x0c84ffff, gpr)); // tweqi r4, -1
    assert.ok(!doesTrapFire(0x0c000000, gpr));
    assert.ok(!doesTrapFire(0x7fe00000, gpr)); // cmp
  });
});

describe('writtenRegisters', () => {
  it('knows results, update forms and multiple loads', () => {
    assert.deepEqual(writtenRegisters(0x7c7f1b78), [31]); // mr r31, r3
    assert.deepEqual(writtenRegisters(0x9421ffe0), [1]); // stwu r1, -0x20(r1)
    assert.deepEqual(writtenRegisters(0xc4170084), [23, 32]); // lfsu f0, 0x84(r23)
    assert.deepEqual(writtenRegisters(0xbba10014), [29, 30, 31]); // lmw r29, 0x14(r1)
    assert.deepEqual(writtenRegisters(0x2c050d00), []); // cmpwi r5, 0xd00
  });
});
