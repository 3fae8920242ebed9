import assert from 'node:assert/strict';
import { demangleItanium } from '../../../symbols/demangle/itanium';
import { runTool } from '../../support/toolchain';

describe('demangleItanium', () => {
  it('spells names as c++filt does', async () => {
    // prettier-ignore
    const names = [
      '_ZN2ns6Player6updateEi', '_ZN3FooC1Ev', '_ZNK3RowIsLi3EE2atEj', '_ZN12_GLOBAL__N_11fEv',
      '_ZZ4mainE1x', '_Z3fooi.constprop.0', '_ZTV3Foo', '_ZTT1D', '_ZThn8_N1A1fEv',
      '_ZTv0_n12_N1DD1Ev', '_ZN12_GLOBAL__N_16secretE', '_ZTC7Diamond0_4West',
    ];
    const expected = (await runTool('c++filt', names)).trim().split('\n');
    assert.deepEqual(names.map(demangleItanium), expected);
  });

  it('gives nothing for other names', () => {
    for (const name of ['main', '__ct__7CPlayerFv', '_Zfoo', `_Z1f${'P'.repeat(3000)}i`]) {
      assert.equal(demangleItanium(name), undefined, name);
    }
  });

  it('gives nothing for a name that doubles in length at every step', () => {
    const steps = Array.from({ length: 34 }, (_, step) => `S${step.toString(36).toUpperCase()}_`);
    assert.equal(
      demangleItanium(`_Z1f1a1b${steps.map((last) => `Fv${last}${last}E`).join('')}`),
      undefined,
    );
    assert.equal(demangleItanium('_Z1fi'), 'f(int)');
  });
});
