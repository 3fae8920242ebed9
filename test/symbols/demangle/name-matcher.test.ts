import assert from 'node:assert/strict';
import { NameMatcher } from '../../../symbols/demangle';

const NAMES = {
  plain: 'update',
  free: 'update__Fi',
  method: 'update__Q22ns6PlayerFv',
  constMethod: 'update__Q22ns6PlayerCFPCcUl',
  longer: 'updateAll__Q22ns6PlayerFv',
  other: 'update__7XPlayerFv',
  hidden: 'update__15@unnamed@a_cpp@Fv',
  constructor: '__ct__Q22ns6PlayerFv',
  destructor: '__dt__Q22ns6PlayerFv',
  thunk: '@20@__dt__Q22ns6PlayerFv',
  less: '__lt__Q22ns6PlayerCFi',
  call: '__cl__Q22ns6PlayerFi',
  addInt: 'add__7List<i>Fi',
  addFloat: 'add__7List<f>Ff',
  template: 'max<Us>__FUsUs_Us',
  gcc: '_ZN5Enemy4drawEPKc',
  gccDestructor: '_ZN5EnemyD1Ev',
  gccOperator: '_ZN5EnemypLEi',
  gccTemplate: '_Z3maxIiET_S0_S0_',
  tagged: '_ZN5Enemy5labelB5cxx11Ev',
  renamed: '_ZL4twin.lto_priv.0',
  fromMap: 'Scene::draw(int, float)',
};

describe('NameMatcher', () => {
  for (const [typed, ...expected] of [
    ['update', 'plain', 'free', 'method', 'constMethod', 'other', 'hidden'],
    ['::update', 'plain', 'free', 'hidden'],
    ['Player::update', 'method', 'constMethod'],
    [' ns::Player::update() ', 'method'],
    ['Player::update(void)', 'method'],
    ['void Player::update(char const *, u32) const', 'constMethod'],
    ['Player::update() const'],
    ['update__Fi', 'free'],
    ['Player::Player', 'constructor'],
    ['~Player', 'destructor'],
    ['non-virtual thunk to ns::Player::~Player()', 'thunk'],
    ['Player::operator <', 'less'],
    ['operator()', 'call'],
    ['operator()(int)', 'call'],
    ['List::add', 'addInt', 'addFloat'],
    ['List<float>::add', 'addFloat'],
    ['max', 'template', 'gccTemplate'],
    ['max<u16>', 'template'],
    ['draw', 'gcc', 'fromMap'],
    ['draw(const char*)', 'gcc'],
    ['Scene::draw(int,float)', 'fromMap'],
    ['Enemy::~Enemy', 'gccDestructor'],
    ['operator+=', 'gccOperator'],
    ['Enemy::label', 'tagged'],
    ['label[abi:cxx11]()', 'tagged'],
    ['twin', 'renamed'],
    ['max<short unsigned int>', 'template'],
    ['date'],
    [''],
  ]) {
    it(`finds "${typed}"`, () => {
      const matcher = new NameMatcher(typed);
      const found = Object.keys(NAMES).filter((key) => matcher.matches(NAMES[key]));
      assert.deepEqual(found, expected);
      for (const key of found) assert.ok(matcher.mayBeIn(`a\0${NAMES[key]}\0b`));
    });
  }
});
