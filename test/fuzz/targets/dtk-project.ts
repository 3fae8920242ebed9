import { parseProject } from '../../../symbols/build/dtk-project';
import type { FuzzTarget } from '../target';

export default {
  seeds: () => [
    'symbols: config/G/symbols.txt\nmodules:\n- object: a.rel\n  symbols: "config/G/a/symbols.txt" # a\n',
  ],
  dictionary: ['modules:', 'symbols:', '- ', '  ', '\r\n', '../', '\\', '"', ' #'],
  run: (input) => void parseProject(input),
} satisfies FuzzTarget<string>;
