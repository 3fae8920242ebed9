import fc from 'fast-check';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { demangle, qualifiedName, vtableClass } from '../../../symbols/demangle';
import { itWithSamples, samplePath } from '../../support/samples';

describe('CodeWarrior demangling', () => {
  itWithSamples('agrees with every public vector', () => {
    const rows = readFileSync(samplePath('vectors/demangle.tsv'), 'utf8').split('\n');
    assert.ok(rows.length > 20);
    for (const [name, expected] of rows.filter(Boolean).map((row) => row.split('\t'))) {
      assert.equal(demangle(name), expected || name);
    }
  });

  itWithSamples('reads every mangled name of a whole game, and leaves the others alone', () => {
    const text = readFileSync(samplePath('maps/framework.symbols.txt'), 'utf8');
    const names = text.split('\n').map((line) => line.split(' = ')[0]);
    const mangled = names.filter((name) => /.__(F|Q\d|\d+[A-Za-z_@])/.test(name));
    assert.ok(mangled.length > 14000);
    const isMangled = new Set(mangled);
    assert.deepEqual(
      names.filter((name) => isMangled.has(name) === (demangle(name) === name)),
      [],
    );
  });

  for (const [name, text, qualified] of [
    ['@20@__dt__9dBgS_AcchFv', 'non-virtual thunk to dBgS_Acch::~dBgS_Acch()'],
    ['@4@8@draw__1AFv', 'virtual thunk to A::draw()'],
    ['near__22@unnamed@d_camera_cpp@Ff', '(anonymous namespace)::near(float)'],
    ['JAISeMgr_startID___5JAISeFi', 'JAISe::JAISeMgr_startID_(int)'],
    ['sInstance__15Global<6JAISeq>', 'Global<JAISeq>::sInstance'],
    ['__nwa__FUl', 'operator new[](unsigned long)'],
    ['__cl__1ACFi', 'A::operator()(int) const', 'A::operator()'],
    ['__ls<i>__1AFi_v', 'void A::operator<< <int>(int)', 'A::operator<< <int>'],
    ['get__FM1Ai', 'get(int A::*)'],
    ['f__Func__Fie', 'f__Func(int, ...)'],
    ['put__7Box<-1>FPVUs', 'Box<-1>::put(volatile unsigned short*)'],
    ['@LOCAL@f__1AFv@table', 'A::f()::table', 'A::f::table'],
  ]) {
    it(`reads ${name}`, () => {
      assert.equal(demangle(name), text);
      assert.equal(qualifiedName(name), qualified ?? text.replace(/\([^(]*\)$/, ''));
    });
  }

  it('leaves plain names alone', () => {
    for (const name of ['', 'main', '__start', '__sinit_a_cpp', 'init$947', '@11', 'a__F', 'a__9b'])
      assert.equal(demangle(name), name);
  });

  it('gives hostile names back', () => {
    let nested = 'i';
    for (let depth = 0; depth < 200; depth++) nested = `${nested.length + 3}A<${nested}>`;
    for (const name of [
      `f__F${'A1_'.repeat(2000)}i`,
      `f__F${'PF'.repeat(4000)}`,
      `f__F${'P'.repeat(1e6)}i`,
      `${'a__1'.repeat(2000)}`,
      `f__${nested}`,
      'f__99999999999999999999AFv',
    ]) {
      assert.equal(demangle(name), name);
    }
  });

  it('never throws', () => {
    const pieces = [...'FQPRCMAUv_<>,@$123', '__', '__op', '__ct', 'FPCvPv', '$localstatic0$'];
    const names = fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((p) => p.join(''));
    fc.assert(
      fc.property(names, (name) => void qualifiedName(`f__${name}`)),
      { seed: 1, numRuns: 2000 },
    );
  });

  it("names a vtable's class for both compilers", () => {
    assert.equal(vtableClass('__vt__13mDoHIO_root_c'), 'mDoHIO_root_c');
    assert.equal(vtableClass('__vt__Q22ns6Box<f>'), 'ns::Box<float>');
    assert.equal(vtableClass('_ZTVN2ns6PlayerE'), 'ns::Player');
    assert.equal(vtableClass('Player::__vtable'), 'Player');
    assert.equal(vtableClass('__RTTI__6Player'), undefined);
    assert.equal(vtableClass('_ZTI6Player'), undefined);
  });
});
