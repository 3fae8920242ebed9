// Where the System V ABI and the EABI, which GCC and CodeWarrior share, put a call's arguments.

import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { sizeOf } from '../../../symbols/model/type-tools';
import type { Argument, Call } from '../expressions/calls/call';
import { wordOf } from '../game/words';
import { fromFloat, fromInteger } from '../values/numbers';

const [FIRST_WORD, LAST_WORD, FLOAT_REGISTERS] = [3, 10, 8];
/** The locked cache and DMA want this of a buffer. */
export const ALIGNMENT = 32;

export const alignUp = (size: number, to = ALIGNMENT): number => Math.ceil(size / to) * to;

export interface PlacedArguments {
  /** From r3 on. */
  readonly words: readonly number[];
  /** From f1 on. */
  readonly floats: readonly number[];
  /** What follows the two words that begin a stack frame. */
  readonly stack: Uint8Array;
  /** The room for a result in memory, then the copies. */
  readonly copies: Uint8Array;
}

/** @param copiesAt Where `copies` will lie. No size depends on it. */
export function placeArguments(call: Call, copiesAt: number): PlacedArguments {
  const [words, floats, stack, copies]: [number[], number[], Uint8Array[], Uint8Array[]] = [
    [],
    [],
    [],
    [],
  ];
  const lengthOf = (parts: Uint8Array[]): number =>
    parts.reduce((sum, { length }) => sum + length, 0);
  const spill = (bytes: Uint8Array): void =>
    void stack.push(new Uint8Array(lengthOf(stack) % bytes.length), bytes);
  const result: Argument[] = call.returnsInMemory
    ? [{ kind: 'copy', bytes: new Uint8Array(sizeOf(call.returns)) }]
    : [];
  for (const argument of [...result, ...call.arguments]) {
    if (argument.kind === 'float') {
      if (floats.length < FLOAT_REGISTERS) floats.push(argument.value);
      else spill(fromFloat(argument.value, argument.size));
      continue;
    }
    const bytes =
      argument.kind === 'copy'
        ? wordsToBytes(copiesAt + lengthOf(copies))
        : fromInteger(argument.value, argument.size);
    if (argument.kind === 'copy') {
      const { length } = argument.bytes;
      copies.push(argument.bytes, new Uint8Array(alignUp(length) - length));
    }
    // A pair starts at an odd register.
    if (bytes.length === 8 && words.length % 2 === 1) words.push(0);
    if (FIRST_WORD + words.length > LAST_WORD) spill(bytes);
    else words.push(wordOf(bytes), ...(bytes.length === 8 ? [wordOf(bytes.subarray(4))] : []));
  }
  return { words, floats, stack: Buffer.concat(stack), copies: Buffer.concat(copies) };
}
