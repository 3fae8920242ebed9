// The lists of JSystem and nw4r, whose links lie in or beside the objects that they hold.
import type { RecordType, Type } from '../../../../symbols/model';
import { resolveType, VOID } from '../../../../symbols/model/type-tools';
import { pointerTo } from '../../values/builtin-types';
import { type EvaluationContext, memoryOf } from '../../values/context';
import { integerValue, originOf, type Value, valueAt } from '../../values/value';
import { classAt } from '../../variables/dynamic-type';
import { type Container, type ContainerKind, requireSound } from './container';
import { chainOf } from './links';
import { isCalled, readWords, targetOf, templateArgument, typeAt } from './parts';

/** A pointer to an object. Where the list does not say of what, the object's vtable may. */
async function pointerAt(
  declared: Type,
  address: number,
  context: EvaluationContext,
): Promise<Type> {
  if (resolveType(declared).kind !== 'void') return pointerTo(declared);
  return pointerTo((await classAt({ start: address, end: Infinity }, context))?.record ?? VOID);
}

async function objectAt(
  declared: Type,
  address: number,
  context: EvaluationContext,
): Promise<Value> {
  return integerValue(await pointerAt(declared, address, context), address);
}

function classOf(record: RecordType, context: EvaluationContext): Type {
  const argument = templateArgument(record, 0, context);
  return typeof argument === 'object' ? argument : VOID;
}

const listOf = (of: Type, open: Container['open']): Container => ({
  form: 'list',
  element: pointerTo(of),
  isLinked: true,
  open,
});

/** A link holds its object, its list, and the previous and next links. A tree is its children's list. */
const jsuList: ContainerKind = (record, context) => {
  const isTree = isCalled(record, 'JSU', /^JSUTree$/) && record.size === 0x1c;
  if (!isTree && !(isCalled(record, 'JSU', /^JSU(Ptr)?List$/) && record.size === 12))
    return undefined;
  const of = classOf(record, context);
  return listOf(of, async (object, context) => {
    const [first = 0, last = 0, size = 0] = await readWords(object, [0, 4, 8], context);
    const memory = memoryOf(context);
    return chainOf(
      { size, first, end: 0, next: 12, back: { last, previous: 8 } },
      memory,
      async (link) =>
        valueAt(await pointerAt(of, (await memory.readWord(link)) ?? 0, context), link),
    );
  });
};

/** A count, then a sentinel. JGadget adds its second argument to a node's address, and nw4r subtracts it. */
const circularList: ContainerKind = (record, context) => {
  const sign = isCalled(record, 'JGadget::', /^TLinkList$/)
    ? 1
    : isCalled(record, 'nw4r::', /^LinkList$/)
      ? -1
      : 0;
  if (sign === 0 || record.size !== 12) return undefined;
  const argument = templateArgument(record, 1, context);
  const distance =
    typeof argument === 'bigint' ? sign * Number(BigInt.asIntN(32, argument)) : undefined;
  // Without the distance, only the nodes themselves are known.
  const of =
    distance === undefined ? (typeAt(record, 4, context) ?? VOID) : classOf(record, context);
  return listOf(of, async (object, context) => {
    const [size = 0, first = 0, last = 0] = await readWords(object, [0, 4, 8], context);
    const chain = {
      size,
      first,
      end: (originOf(object) ?? NaN) + 4,
      next: 0,
      back: { last, previous: 4 },
    };
    return chainOf(chain, memoryOf(context), (node) =>
      objectAt(of, node + (distance ?? 0), context),
    );
  });
};

/** Its pointers are to the objects, and it keeps where in them their links are. */
const nw4rList: ContainerKind = (record, context) => {
  const hasLayout = (): boolean =>
    record.members.map(({ offset }) => offset).join() === '0,4,8,10' &&
    targetOf(typeAt(record, 0, context)) !== undefined;
  if (!isCalled(record, 'nw4r::', /^List$/) || !hasLayout()) return undefined;
  return listOf(VOID, async (object, context) => {
    const [first = 0, last = 0, halves = 0] = await readWords(object, [0, 4, 8], context);
    const [size, link] = [halves >>> 16, halves & 0xffff];
    requireSound(link % 4 === 0);
    const chain = { size, first, end: 0, next: link + 4, back: { last, previous: link } };
    return chainOf(chain, memoryOf(context), (address) => objectAt(VOID, address, context));
  });
};

export const intrusiveLists: ContainerKind = (record, context) =>
  jsuList(record, context) ?? circularList(record, context) ?? nw4rList(record, context);
