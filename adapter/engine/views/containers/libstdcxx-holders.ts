import type { RecordType } from '../../../../symbols/model';
import { sizeOf, VOID } from '../../../../symbols/model/type-tools';
import { type EvaluationContext, memoryOf } from '../../values/context';
import { recordOf, subobjectsOf } from '../../values/records';
import { integerValue, readInteger } from '../../values/value';
import { fixedOffset } from '../../variables/dynamic-type';
import { type Container, type ContainerKind, contentsOf, requireSound } from './container';
import { type Part, partAt, readWords, targetOf, typeArgument, valueOf } from './parts';

/** The base that holds each field. An empty class is a base of that, and no member. */
function fieldsOf(tuple: RecordType | undefined, context: EvaluationContext): Part[] {
  const fields: Part[] = [];
  for (const { record, path } of tuple ? subobjectsOf(tuple, context) : []) {
    const index = /^std::_Head_base<(\d+)/.exec(record.name ?? '')?.[1];
    const type = partAt(record, '_M_head_impl', context)?.type ?? record.bases[0]?.type;
    if (index && type) fields[Number(index)] ??= { type, offset: fixedOffset(path) };
  }
  return fields.filter(Boolean);
}

function withFields(fields: readonly Part[], names?: readonly string[]): Container {
  return {
    form: 'fields',
    element: fields[0]?.type ?? VOID,
    fields: fields.map(({ type }) => type),
    open: (object) =>
      Promise.resolve(
        contentsOf(
          fields.map((each) => valueOf(object, each)),
          names,
        ),
      ),
  };
}

export const tuple: ContainerKind = (record, context) => withFields(fieldsOf(record, context));

export const pair: ContainerKind = (record, context) => {
  const names = ['first', 'second'];
  const fields = names.flatMap((name) => partAt(record, name, context) ?? []);
  return fields.length === 2 ? withFields(fields, names) : undefined;
};

export const uniquePointer: ContainerKind = (record, context) => {
  const holder = partAt(record, '_M_t._M_t _M_t', context);
  const [field] = fieldsOf(holder && recordOf(holder.type, context), context);
  if (!holder || !field || !targetOf(field.type)) return undefined;
  const pointer = { type: field.type, offset: holder.offset + field.offset };
  return {
    form: 'pointer',
    element: pointer.type,
    open: (object) => Promise.resolve(contentsOf([valueOf(object, pointer)])),
  };
};

/** A weak pointer too. The counts follow a vtable pointer, in a block of their own. */
export const sharedPointer: ContainerKind = (record, context) => {
  const [pointer, counts] = ['_M_ptr', '_M_refcount._M_pi'].map((path) =>
    partAt(record, path, context),
  );
  if (!pointer || !counts) return undefined;
  return {
    form: 'pointer',
    element: pointer.type,
    async open(object, context) {
      const [block = 0] = await readWords(object, [counts.offset], context);
      const uses = block === 0 ? 0 : await memoryOf(context).readWord(block + 4);
      requireSound(uses !== undefined && block % 4 === 0 && uses < 2 ** 24);
      const hasExpired = block !== 0 && uses === 0;
      const held = hasExpired ? integerValue(pointer.type, 0) : valueOf(object, pointer);
      return { ...contentsOf([held]), facts: { use_count: uses } };
    },
  };
};

export const optional: ContainerKind = (record, context) => {
  const element = typeArgument(record, 0, context);
  const engaged = partAt(record, '_M_payload._M_engaged _M_engaged', context);
  if (!element || !engaged) return undefined;
  return {
    form: 'holder',
    element,
    async open(object, context) {
      const flag = await readInteger(valueOf(object, engaged), context);
      requireSound(flag <= 1n);
      return contentsOf(flag ? [valueOf(object, { type: element, offset: 0 })] : []);
    },
  };
};

export const variant: ContainerKind = (record, context) => {
  const selector = partAt(record, '_M_index', context);
  const union = partAt(record, '_M_u', context);
  const types = (union && recordOf(union.type, context)?.templateArguments?.()) ?? [];
  const choices = [record.templateArguments?.() ?? [], types]
    .map((list) => list.filter((each) => typeof each === 'object'))
    .find(({ length }) => length > 0);
  if (!selector || !choices?.[0]) return undefined;
  return {
    form: 'holder',
    element: choices[0],
    fields: choices,
    async open(object, context) {
      const stored = await readInteger(valueOf(object, selector), context);
      const index = Number(BigInt.asIntN(8 * sizeOf(selector.type), stored));
      const type = choices[index];
      requireSound(type !== undefined || index === -1);
      const values = type ? [valueOf(object, { type, offset: 0 })] : [];
      return { ...contentsOf(values, [`[${index}]`]), facts: { index } };
    },
  };
};
