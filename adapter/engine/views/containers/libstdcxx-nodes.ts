import type { RecordType, Type } from '../../../../symbols/model';
import { type EvaluationContext, memoryOf } from '../../values/context';
import { recordOf, subobjectsOf } from '../../values/records';
import { originOf, valueAt } from '../../values/value';
import { type Container, type ContainerKind, requireSound } from './container';
import { chainOf, treeOf } from './links';
import { type Part, partAt, readWords, typeArgument } from './parts';

const NODE = /^std::(?:__detail::)?_(?:List|Rb_tree|Hash)_node</;

/** Only the allocator among `holder`'s bases names the type of a node, and with it the value's place. */
function valueInNode(holder: Type | undefined, context: EvaluationContext): Part | undefined {
  const record = holder && recordOf(holder, context);
  const argumentOf = (outer: RecordType): RecordType | undefined => {
    const type = outer.templateArguments?.()[0];
    return typeof type === 'object' ? recordOf(type, context) : undefined;
  };
  for (const { record: base } of record ? subobjectsOf(record, context) : []) {
    const node = argumentOf(base);
    if (!node || !NODE.test(node.name ?? '')) continue;
    const storage = partAt(node, '_M_storage _M_data _M_value_field', context);
    const type = typeArgument(node, 0, context);
    if (storage && type) return { type, offset: storage.offset };
  }
  return undefined;
}

const formOf = ({ name = '' }: RecordType): Container['form'] =>
  /^[\w:]*map</.test(name) ? 'map' : 'set';

export const list: ContainerKind = (record, context) => {
  const header = partAt(record, '_M_impl._M_node', context);
  const value = valueInNode(partAt(record, '_M_impl', context)?.type, context);
  if (!header || !value || !partAt(header.type, '_M_size _M_storage _M_data', context))
    return undefined;
  return {
    form: 'list',
    element: value.type,
    isLinked: true,
    async open(object, context) {
      const offsets = [0, 4, 8].map((each) => header.offset + each);
      const [first = 0, last = 0, size = 0] = await readWords(object, offsets, context);
      const end = (originOf(object) ?? NaN) + header.offset;
      const chain = { size, first, end, next: 0, back: { last, previous: 4 } };
      return chainOf(chain, memoryOf(context), (node) => valueAt(value.type, node + value.offset));
    },
  };
};

export const tree: ContainerKind = (record, context) => {
  const header = partAt(record, '_M_t._M_impl._M_header', context);
  const value = valueInNode(partAt(record, '_M_t._M_impl', context)?.type, context);
  if (!header || !value) return undefined;
  return {
    form: formOf(record),
    element: value.type,
    isLinked: true,
    async open(object, context) {
      const offsets = [0, 4, 8, 16].map((each) => header.offset + each);
      const [colour, root = 0, leftmost, size = 0] = await readWords(object, offsets, context);
      // The header is red, and is its own leftmost node exactly while the tree is empty.
      const isOwnLeftmost = leftmost === (originOf(object) ?? NaN) + header.offset;
      requireSound(colour === 0 && isOwnLeftmost === (size === 0));
      return treeOf(size, root, memoryOf(context), (node) =>
        valueAt(value.type, node + value.offset),
      );
    },
  };
};

export const hashTable: ContainerKind = (record, context) => {
  const offsets = ['_M_before_begin', '_M_element_count', '_M_bucket_count'].flatMap(
    (name) => partAt(record, `_M_h.${name}`, context)?.offset ?? [],
  );
  const value = valueInNode(partAt(record, '_M_h', context)?.type, context);
  if (offsets.length < 3 || !value) return undefined;
  return {
    form: formOf(record),
    element: value.type,
    isLinked: true,
    async open(object, context) {
      const [first = 0, size = 0, buckets = 0] = await readWords(object, offsets, context);
      requireSound(buckets > 0);
      const chain = { size, first, end: 0, next: 0 };
      return chainOf(chain, memoryOf(context), (node) => valueAt(value.type, node + value.offset));
    },
  };
};
