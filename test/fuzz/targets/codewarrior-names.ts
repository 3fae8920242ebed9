import { demangle, NameMatcher, qualifiedName, vtableClass } from '../../../symbols/demangle';
import type { FuzzTarget } from '../target';

const NAMES = [
  '__ct__Q23std12list<i,P1A>FRCA3_fM1AFPCvPvi_b',
  'max<Us>__2nsFPFUs_vUs_Us',
  '__opRC8Token<i>__4LockCFv',
  '@20@__dt__15@unnamed@a_cpp@Fv',
  'table$localstatic3$get__4PoolFv',
  '@GUARD@get__4PoolFv@table',
  '__vt__Q22ns6Box<f>',
  'void ns::List<int>::operator<<(const char *) const',
];

export default {
  seeds: () => NAMES,
  dictionary: ['__', 'Q2', 'F', 'P', 'A1_', 'M1A', '<', '>', ',', '::', '(', 'operator', '99999'],
  run(name) {
    void [qualifiedName(name), vtableClass(name)];
    for (const typed of [name, demangle(name)]) {
      const matcher = new NameMatcher(typed);
      for (const each of [name, ...NAMES]) matcher.matches(each);
    }
  },
} satisfies FuzzTarget<string>;
