import { expandMacros } from '../../../adapter/engine/expressions/macros';
import type { FuzzTarget } from '../target';

/** Each line but the last is `NAME body` or `NAME(a,b) body`. */
export default {
  seeds: () => [
    'A B + 1\nB (A * 2)\nA,x',
    'F(a,b) a##b + #a + F(b, a)\nG(...) F(__VA_ARGS__)\nG(G(1, 2), "x,y")',
  ],
  dictionary: ['A', 'F(', 'G(', ')', ',', '##', '#', '...', '\n', '"'],
  run(text) {
    const lines = text.split('\n');
    const macros = new Map(
      lines.slice(0, -1).map((line) => {
        const [, name, list, body] = /^(\w*)(?:\(([^)]*)\))?(.*)/s.exec(line);
        return [name, { parameters: list?.split(','), body }];
      }),
    );
    expandMacros(lines.at(-1), (name) => macros.get(name));
  },
} satisfies FuzzTarget<string>;
