// Turning a chosen function and the values typed for it into what the machine passes.
import { op } from '../../../../gdb-proxy/ppc/assemble';
import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import { decode } from '../../../../gdb-proxy/ppc/decode';
import { bareName } from '../../../../symbols/demangle/signature';
import type { Prototype, Type } from '../../../../symbols/model';
import { resolveType, sizeOf, typeName, VOID } from '../../../../symbols/model/type-tools';
import { writtenRegisters } from '../../../flow/register-use';
import { codeOnDisk } from '../../code/code-reader';
import { functionRange } from '../../code/function-flows';
import { UserError } from '../../game/errors';
import type { ImageSet } from '../../game/image-set';
import { hex32 } from '../../game/words';
import { currentUnit, type EvaluationContext, memoryOf } from '../../values/context';
import { isSameRecord, recordOf } from '../../values/records';
import { isReference, readBytes, startOf, type Value } from '../../values/value';
import { isAggregate, MAX_REGISTER_STRUCT } from '../../variables/calling-convention';
import { vtablePointerOffset } from '../../variables/dynamic-type';
import { isReadNext } from '../../variables/return-value';
import { targetOf } from '../../views/containers/parts';
import { cast } from '../casts';
import { knownSize, load } from '../operand';
import { isStringLiteral } from '../strings';
import type { Argument, Call } from './call';
import type { Callee } from './callee';

const MAX_NESTING = 16;

export async function prepareCall(
  callee: Callee,
  given: readonly Value[],
  returns: Type,
  context: EvaluationContext,
): Promise<Call> {
  const { name, address, object, parameters, takesThis = !!object } = callee;
  if (address === undefined) {
    throw new UserError(`The build has no code for ${name}: it is always inlined, or never used.`);
  }
  if (takesThis && !object) {
    throw new UserError(`${name} needs an object, as in object.${bareName(name)}().`);
  }
  const all = await Promise.all([
    ...(takesThis && object ? [byAddress(object, context)] : []),
    ...given.map((value, index) => argumentFor(value, parameters[index], context)),
  ]);
  if (!isAggregate(returns) && sizeOf(returns) > 8) throw unsupported(returns);
  return {
    name,
    address,
    arguments: all,
    returns,
    returnsInMemory: isReturnedInMemory(returns, address, context),
  };
}

/** With no parameter, it is promoted as for `...`. */
async function argumentFor(
  value: Value,
  parameter: Type | undefined,
  context: EvaluationContext,
): Promise<Argument> {
  const type = parameter ?? value.type;
  const referred = isReference(type) ? targetOf(type) : undefined;
  if (referred) {
    const isSame =
      typeName(resolveType(referred)) === typeName(resolveType(value.type)) && !value.bitField;
    return byAddress(isSame ? value : await cast(value, referred, 'static', context), context);
  }
  if (isAggregate(type)) {
    return copyOf(
      recordOf(type, context) ? await cast(value, type, 'static', context) : value,
      context,
    );
  }
  if (isStringLiteral(value) && (!parameter || targetOf(parameter))) return copyOf(value, context);
  const operand = await load(
    parameter ? await cast(value, parameter, 'static', context) : value,
    context,
  );
  const size = sizeOf(operand.type);
  if (size > 8) throw unsupported(operand.type);
  return operand.kind === 'float'
    ? { kind: 'float', value: operand.value, size: parameter ? size : 8 }
    : { kind: 'integer', value: operand.value, size: size > 4 ? 8 : 4 };
}

async function byAddress(value: Value, context: EvaluationContext): Promise<Argument> {
  const address = startOf(value);
  if (address === undefined) return copyOf(value, context);
  if (memoryOf(context).readableLength(address, 1) === 0) {
    throw new UserError(`There is no object at ${hex32(address)}.`);
  }
  return { kind: 'integer', value: BigInt(address), size: 4 };
}

async function copyOf(value: Value, context: EvaluationContext): Promise<Argument> {
  if (!isPlainData(value.type, context)) {
    throw new UserError(
      `${typeName(value.type)} cannot be passed here: only its own code can copy it.`,
    );
  }
  const type = recordOf(value.type, context) ?? value.type;
  knownSize(type, context);
  return { kind: 'copy', bytes: await readBytes({ ...value, type }, context) };
}

function unsupported(type: Type): UserError {
  return new UserError(`A call cannot pass or return a ${typeName(type)}.`);
}

/** Whether a copy of its bytes is a copy of it. DWARF 1 lists no methods, so there symbols tell. */
function isPlainData(type: Type, context: EvaluationContext, depth = 0): boolean {
  const resolved = resolveType(type);
  if (depth > MAX_NESTING) return false;
  if (resolved.kind === 'array') return isPlainData(resolved.element, context, depth + 1);
  const record = recordOf(type, context);
  if (!record) return true;
  const own = bareName(record.name ?? '');
  const isSpecial = ({ name, type: { parameters }, isImplicit }: Prototype): boolean => {
    const [first = VOID] = parameters;
    const copied = isReference(first) && recordOf(targetOf(first) ?? VOID, context);
    const copies =
      name === own && parameters.length === 1 && copied && isSameRecord(copied, record);
    return !isImplicit && (name.startsWith('~') || !!copies);
  };
  const hasOwnCode =
    record.methods?.().some(isSpecial) ??
    (own !== '' && context.game.build.main.symbols.find(`${own}::~${own}`).length > 0);
  return (
    !hasOwnCode &&
    vtablePointerOffset(record, context) === undefined &&
    [...record.bases, ...record.members].every((part) => isPlainData(part.type, context, depth + 1))
  );
}

function isReturnedInMemory(type: Type, address: number, context: EvaluationContext): boolean {
  if (!isAggregate(type)) return false;
  const size = knownSize(type, context);
  if (size > MAX_REGISTER_STRUCT || !isPlainData(type, context)) return true;
  const { images } = context.game;
  const unit = images.functionAt(address)?.unit ?? currentUnit(context);
  const inRegisters = unit?.returnsStructsInRegisters?.();
  if (inRegisters !== undefined) return !inRegisters;
  if (size % 4 === 0 && endsBySettingResult(images, address)) return false;
  throw new UserError(
    `Compilers return a ${typeName(type)} of ${size} bytes in two ways, and the build does not say in which.`,
  );
}

/** A value that is put in r3 just before the return, and not used, can only be the result. */
function endsBySettingResult(images: ImageSet, address: number): boolean {
  const code = codeOnDisk(images);
  const end = functionRange(images, address)?.end ?? address;
  if (code(end - 4) !== op.blr) return false;
  for (let at = end - 8; at >= address; at -= 4) {
    const word = code(at) ?? 0;
    if (writtenRegisters(word).includes(3))
      return !decode(word)?.updates && !isReadNext(code, at + 4, 3);
    if (decodeBranch(word, at)) return false;
  }
  return false;
}
