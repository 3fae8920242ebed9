import assert from 'node:assert/strict';
import { mentionsIn } from '../../extension/inline-expressions';

const mentions = (...lines: string[]): string[] =>
  mentionsIn(lines.join('\n')).map(({ expression, line }) => `${line}:${expression}`);

describe('inline values', () => {
  it('takes the first mention of each variable in the stopped function', () => {
    const found = mentions(
      'int other(int a) { return a; }',
      'void Actor::update(Vec *target, u32 speed) {',
      '  f32 gap = target->x - mPos.x; // far',
      '  if (gap > MAX_GAP + Gap::Small) {',
      '    mSound.play("step", speed);',
    );
    assert.deepEqual(found, [
      '1:target',
      '1:speed',
      '2:gap',
      '2:target->x',
      '2:mPos.x',
      '4:mSound',
    ]);
  });

  it('moves down from a mention that is out of sight', () => {
    const found = mentions('void f(int a, int b) {', ...Array(30).fill(''), 'g(a);', 'g(a);');
    assert.deepEqual(found, ['0:b', '31:a']);
  });

  it('finds a method inside its class', () => {
    const found = mentions(
      'class A {',
      '  int f(int a) { return a; }',
      '  int g(int b) const {',
      '  }',
    );
    assert.deepEqual(found, ['2:b']);
  });

  it('sees through loops and finished blocks', () => {
    const found = mentions(
      'void f(int n)',
      '{',
      '  { int a; }',
      '  for (int i = 0; ; g(i)) {',
      '    h();',
    );
    assert.deepEqual(found, ['0:n', '2:a', '3:i']);
  });

  it('leaves out a member whose object is not a plain name', () => {
    assert.deepEqual(mentions('void f() {', '  list[0].x = get()->y + 1.5f;'), ['1:list']);
  });
});
