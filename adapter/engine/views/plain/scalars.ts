import type { Member, Type } from '../../../../symbols/model';
import { sizeOf } from '../../../../symbols/model/type-tools';
import { hex32 } from '../../game/words';
import { isFloat, isIntegral } from '../../values/builtin-types';
import { toWord } from '../../values/numbers';
import { registerFields } from '../../values/register-fields';
import { readBytes, readPointer, startOf, type Value, withBytes } from '../../values/value';
import { memberOf } from '../../variables/members';
import { asOperand, pageOf } from '../row';
import { addressText, memberPointerText, scalarText } from '../scalar-text';
import type { ValueView, Viewer } from '../viewer';

const MAX_SCALAR_SIZE = 16;

/** All that has no parts of its own. A register with named bits opens to those. */
export const scalars: ValueView<
  Exclude<Type, { kind: 'pointer' | 'array' | 'record' | 'typedef' | 'qualified' }>
> = {
  accepts: () => true,
  hasChildren: (type) => registerFields(type) !== undefined,
  isEditable: (type) => isIntegral(type) || isFloat(type),

  async summary(value, type, viewer) {
    const { context, options } = viewer;
    if (type.kind === 'void') return 'void';
    if (type.kind === 'function') return addressText(startOf(value) ?? 0, context);
    if (type.size === 0 || type.size > MAX_SCALAR_SIZE) return sizeText(value);
    const bytes = await readBytes(value, context);
    if (type.kind === 'memberPointer') return memberPointerText(type, bytes, context);
    if (options.format === 'address' && type.size === 4) return addressText(toWord(bytes), context);
    const fields = !options.format && registerFields(value.type);
    if (fields) return showRegister(withBytes(value, bytes), fields, viewer);
    return scalarText(type, bytes, Math.min(value.bitField?.bits ?? 128, type.size * 8), options);
  },

  children: ({ value, expression }, page) =>
    pageOf(registerFields(value.type) ?? [], page).map((field) => ({
      name: field.name ?? '',
      value: memberOf(value, field),
      expression: expression && `${asOperand(expression)}.${field.name}`,
    })),
};

export function sizeText(value: Value): string {
  const address = startOf(value);
  const where = address === undefined ? '' : ` at ${hex32(address)}`;
  return `<${sizeOf(value.type) || 'unknown number of'} bytes${where}>`;
}

/** `0x00002032 [FP IR DR RI]`. */
async function showRegister(
  value: Value,
  fields: readonly Member[],
  viewer: Viewer,
): Promise<string> {
  const set = await Promise.all(
    fields.map(async (field) => {
      const part = memberOf(value, field);
      if ((await readPointer(part, viewer.context)) === 0) return [];
      if (field.bitSize === 1) return field.name;
      return `${field.name}=${(await viewer.summary(part)).replaceAll(' ', '')}`;
    }),
  );
  return `${hex32(await readPointer(value, viewer.context))} [${set.flat().join(' ')}]`;
}
