import { demangle, qualifiedName } from '../../../symbols/demangle';
import type { MemberPointerType } from '../../../symbols/model';
import { resolveType, typeName } from '../../../symbols/model/type-tools';
import { hex32 } from '../hex';
import { type EvaluationContext, isCodeWarrior } from './context';
import { toUnsigned, toWord } from './numbers';
import { recordOf } from './records';

/** `0x80003104 <main+4>`, or the address alone. */
export function addressText(address: number, { game }: EvaluationContext): string {
  if (address === 0) return `${hex32(0)} (null)`;
  const found = game.images.symbolAt(address);
  // A label is only the nearest name, and the compiler's own, such as `@1234`, tell nothing.
  const isTelling = found && (found.symbol.kind !== 'label' || found.start === address);
  if (!isTelling || /^[@.]/.test(found.symbol.name)) return hex32(address);
  const offset = address === found.start ? '' : `+${address - found.start}`;
  return `${hex32(address)} <${demangle(found.symbol.name)}${offset}>`;
}

/** `&Player::health`, `&Player::update`, or the raw bytes where they name nothing. */
export function memberPointerText(
  type: MemberPointerType,
  bytes: Uint8Array,
  context: EvaluationContext,
): string {
  const [first = 0, second = 0, third = 0] = [0, 4, 8].map(
    (at) => toWord(bytes.subarray(at, at + 4)) | 0,
  );
  const raw = `0x${toUnsigned(bytes).toString(16)}`;
  const method = (address: number): string => {
    const found = context.game.images.symbolAt(address >>> 0);
    return found?.start === address >>> 0 ? `&${qualifiedName(found.symbol.name)}` : raw;
  };
  const virtual = (offset: number): string =>
    `&virtual ${typeName(type.owner)} at vtable offset ${offset}`;
  if (bytes.length === 12) {
    // CodeWarrior: an adjustment of `this`, a vtable offset or -1, and the function.
    if (first === 0 && second === 0 && third === 0) return 'null';
    return second < 0 ? method(third) : virtual(second);
  }
  if (resolveType(type.target).kind === 'function') {
    // GCC: the function, or its vtable offset plus one, and an adjustment of `this`.
    if (first === 0) return 'null';
    return first & 1 ? virtual(first - 1) : method(first);
  }
  if (isCodeWarrior(context)) return raw;
  if (first === -1) return 'null';
  const member = recordOf(type.owner, context)?.members.find(({ offset }) => offset === first);
  return member?.name ? `&${typeName(type.owner)}::${member.name}` : `offset ${first}`;
}
