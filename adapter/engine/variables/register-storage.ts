import type { Type } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import { isFloatRegister } from '../../flow/abi';
import { UserError } from '../game/errors';
import type { Frame } from '../stack/frame';
import { isIntegral, isSigned } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { fromFloat, fromInteger, toFloat, toUnsigned } from '../values/numbers';
import type { Storage } from '../values/storage';
import { DROPPED, NOT_IN_DUMP, OPTIMIZED_OUT, UnavailableError } from '../values/unavailable';

/** A value of `type` that fills a register, or its low end. */
export function wholeRegister(
  register: number,
  type: Type,
  frame: Frame,
  context: EvaluationContext,
): Storage {
  const signed = isIntegral(type) && isSigned(type);
  return inRegister({ register, size: sizeOf(type), signed }, frame, context);
}

/** `size` bytes in a frame's copy of a register. A float register holds a float as a double. */
export function inRegister(
  { register, size, signed }: { register: number; size: number; signed?: boolean },
  frame: Frame,
  { machine }: EvaluationContext,
): Storage {
  const width = isFloatRegister(register) ? 8 : 4;
  if (size > width) return { kind: 'missing', reason: OPTIMIZED_OUT };
  const isSingle = width === 8 && size === 4;
  return {
    kind: 'register',
    register,
    size,
    async read() {
      const bytes = await frame.registers.read(register);
      if (!bytes) {
        const isDropped = await frame.registers.isDropped(register);
        const { lacks = [] } = machine?.abilities.dump ?? {};
        throw new UnavailableError(
          isDropped ? DROPPED : lacks.length > 0 ? NOT_IN_DUMP : OPTIMIZED_OUT,
        );
      }
      return isSingle ? fromFloat(toFloat(bytes), 4) : bytes.subarray(width - size);
    },
    async write(bytes) {
      // Compiled code expects a narrow integer to be extended through the whole register.
      const integer = signed ? BigInt.asIntN(size * 8, toUnsigned(bytes)) : toUnsigned(bytes);
      const whole = isSingle ? fromFloat(toFloat(bytes), 8) : fromInteger(integer, width);
      const home = await frame.registers.home(register);
      if (machine && home?.kind === 'cpu') return machine.cpu.writeRegister(home.name, whole);
      if (machine && home?.kind === 'memory') return machine.memory.write(home.address, whole);
      throw new UserError('It cannot be changed: this frame has no saved copy of its register.');
    },
  };
}
