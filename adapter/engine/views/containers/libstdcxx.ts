import { bareName } from '../../../../symbols/demangle/signature';
import type { ContainerKind } from './container';
import * as holders from './libstdcxx-holders';
import * as nodes from './libstdcxx-nodes';
import * as sequences from './libstdcxx-sequences';

const KINDS: readonly (readonly [RegExp, ContainerKind])[] = [
  [/^basic_string$/, sequences.string],
  [/^basic_string_view$/, sequences.stringView],
  [/^vector$/, sequences.vector],
  [/^array$/, sequences.array],
  [/^span$/, sequences.span],
  [/^initializer_list$/, sequences.initializerList],
  [/^deque$/, sequences.deque],
  [/^list$/, nodes.list],
  [/^(multi)?(map|set)$/, nodes.tree],
  [/^unordered_(multi)?(map|set)$/, nodes.hashTable],
  [/^unique_ptr$/, holders.uniquePointer],
  [/^(shared|weak)_ptr$/, holders.sharedPointer],
  [/^optional$/, holders.optional],
  [/^variant$/, holders.variant],
  [/^pair$/, holders.pair],
  [/^tuple$/, holders.tuple],
];

/** GCC's C++ library. */
export const libstdcxx: ContainerKind = (record, context) => {
  const name = /^std::(?:__\w+::)?(\w+)<.*>$/s.exec(record.name ?? '')?.[1];
  const kind =
    name && bareName(record.name ?? '') === name && KINDS.find(([names]) => names.test(name));
  return kind ? kind[1](record, context) : undefined;
};
