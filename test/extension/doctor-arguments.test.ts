import assert from 'node:assert/strict';
import { doctorArguments } from '../../extension/doctor/arguments';

describe("the doctor's arguments", () => {
  const base = { name: '', type: 'antumbra', request: 'launch' };

  it('follow a configuration', () => {
    const keys = { symbols: ['a.map', '${workspaceFolder}/b.map'], sourceMap: { 'Z:': 'src' } };
    assert.deepEqual(doctorArguments({ ...base, ...keys, program: '-main.dol' }, '/$&'), [
      '--symbols=a.map',
      '--symbols=/$&/b.map',
      '--source-map=Z:=src',
      '--',
      '-main.dol',
    ]);
  });

  it("are absent for another debugger's, and for one that prompts", () => {
    assert.equal(doctorArguments({ ...base, type: 'node', program: 'a.js' }, '/'), undefined);
    assert.equal(doctorArguments({ ...base, program: '${input:id}/a.elf' }, '/'), undefined);
  });
});
