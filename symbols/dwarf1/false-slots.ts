import type { Variable } from '../model';
import { resolveType, sizeOf } from '../model/type-tools';

const STACK_POINTER = 1;
/** The back chain and the saved link register lie below this. */
const FIRST_SLOT = 8;

const ADDI = 14;
const [FIRST_LOAD, LAST_STORE] = [32, 55];
const PAIRED_ACCESSES = [56, 57, 60, 61];

/**
 * Compilers up to GC 1.2.5 give a parameter that has no home the slot that is reserved for it, and
 * every such local the frame's first slot. A slot may also be real, so the code has to use it, and
 * only one variable can be its owner.
 * @param variables All of one function's, parameters first.
 */
export function inFalseSlots(
  variables: readonly Variable[],
  code: Uint8Array | undefined,
): Set<Variable> {
  const slots = new Map<Variable, number>();
  let first = Infinity;
  for (const variable of variables) {
    const place = variable.location.entries[0]?.place;
    if (place?.kind !== 'relative' || place.register !== STACK_POINTER) continue;
    slots.set(variable, place.offset);
    first = Math.min(first, place.offset);
  }
  const inFirst = [...slots.keys()].filter((variable) => slots.get(variable) === first);
  const owner = likelyOwner(inFirst, variables[0]);
  const isFalse = (variable: Variable, offset: number): boolean => {
    const { role, type } = variable;
    if (offset < FIRST_SLOT || (offset === first && variable !== owner)) return true;
    if (offset !== first && role !== 'parameter') return false;
    // A struct is passed by address, and nothing tells whether the slot holds that or a copy.
    if (role === 'parameter' && resolveType(type).kind === 'record') return true;
    return code !== undefined && !touchesStack(code, offset, sizeOf(type) || 4);
  };
  return new Set([...slots].filter((slot) => isFalse(...slot)).map(([variable]) => variable));
}

function likelyOwner(
  suspects: Variable[],
  firstVariable: Variable | undefined,
): Variable | undefined {
  // Those compilers reserve the first slots for the parameters.
  if (
    suspects.length === 1 ||
    (suspects[0] === firstVariable && firstVariable?.role === 'parameter')
  ) {
    return suspects[0];
  }
  const aggregates = suspects.filter(({ type }) => /record|array/.test(resolveType(type).kind));
  return aggregates.length === 1 ? aggregates[0] : undefined;
}

function touchesStack(code: Uint8Array, offset: number, size: number): boolean {
  const view = new DataView(code.buffer, code.byteOffset, code.length);
  for (let at = 0; at + 4 <= code.length; at += 4) {
    const word = view.getUint32(at);
    const opcode = word >>> 26;
    if (((word >>> 16) & 31) !== STACK_POINTER) continue;
    const isPaired = PAIRED_ACCESSES.includes(opcode);
    if (!isPaired && opcode !== ADDI && (opcode < FIRST_LOAD || opcode > LAST_STORE)) continue;
    const displacement = isPaired ? (word << 20) >> 20 : (word << 16) >> 16;
    // A copying loop starts just below its target.
    const lowest = opcode === ADDI && size > 8 ? offset - 8 : offset;
    if (displacement >= lowest && displacement < offset + size) return true;
  }
  return false;
}
