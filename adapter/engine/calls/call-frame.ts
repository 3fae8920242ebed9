// The stack frame that makes a call, with its code in it. That code puts every register back and
// returns to the stop by itself, so the game is whole even if the debugger goes away meanwhile.
import { op, SPR } from '../../../gdb-proxy/ppc/assemble';
import { MSR, wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { Abilities, CoreRegisters } from '../../../gdb-proxy/target';
import { type AddressRange, type Type, holds } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import type { Value } from '../expressions';
import type { Call } from '../expressions/calls/call';
import { stringLiteral } from '../expressions/strings';
import { wordOf } from '../game/words';
import { isCharacter, isFloat } from '../values/builtin-types';
import { fromFloat, toFloat } from '../values/numbers';
import { constantValue, floatValue, isReference } from '../values/value';
import { targetOf } from '../views/containers/parts';
import { ALIGNMENT, alignUp, placeArguments } from './arguments';

/** Left alone, for hand-written code that keeps something below r1. */
const GAP = 256;
const FRAME_HEADER = 8;
/** Points to the data, since a call keeps it. */
const BASE = 31;
// prettier-ignore
const DATA = {
  floats: 0, halves: 0x100, fpscr: 0x200, xer: 0x208, gpr: 0x210,
  floatArguments: 0x290, wordArguments: 0x2d0, result: 0x2f0, floatResult: 0x2f8, size: 0x300,
};
/** HID2's bit for the paired-single loads and stores. */
const LOADS_PAIRS = 0x8000;
/** CR's bit 6 tells a function with `...` that it has floats in registers. */
const HAS_FLOATS = 0x02000000;
const MAX_CODE_BYTES = 0x360;

const each = (count: number, make: (index: number) => number): number[] =>
  Array.from({ length: count }, (_, index) => make(index));
const set = (register: number, value: number): number[] => [
  op.lis(register, value >>> 16),
  op.ori(register, register, value),
];

export class CallFrame implements AddressRange {
  /** r1 during the call. */
  readonly start: number;
  readonly end: number;
  readonly bytes: Uint8Array;
  readonly code: AddressRange;
  /** Where the arguments' copies lie, after a result that is returned in memory. */
  readonly copies: AddressRange;
  /** Places in the code. A function that is given up on is left for `returned`. */
  readonly at: Record<'masked' | 'returned' | 'restored' | 'unmasked', number>;
  private readonly data: number;

  /** @param msr What the function runs with. */
  constructor(
    call: Call,
    private readonly registers: CoreRegisters,
    readonly msr: number,
    { pairedSingles = false, handlerStack = 0 }: Abilities,
  ) {
    const [, sp = 0] = registers.gpr;
    const sizes = placeArguments(call, 0);
    this.end = sp - Math.max(GAP, handlerStack) - (sp % ALIGNMENT);
    this.code = { start: this.end - MAX_CODE_BYTES, end: this.end };
    this.data = this.code.start - DATA.size;
    this.copies = { start: this.data - sizes.copies.length, end: this.data };
    this.start = this.copies.start - alignUp(FRAME_HEADER + sizes.stack.length);

    const { words, floats, stack, copies } = placeArguments(call, this.copies.start);
    const parts = this.assemble(call.address, floats.length, pairedSingles);
    const after = (count: number): number =>
      this.code.start + 4 * parts.slice(0, count).flat().length;
    this.at = { masked: after(1), returned: after(2), restored: after(3), unmasked: after(4) };
    this.bytes = new Uint8Array(this.end - this.start);
    const put = (address: number, bytes: Uint8Array): void =>
      this.bytes.set(bytes, address - this.start);
    put(this.start, wordsToBytes(sp));
    put(this.start + FRAME_HEADER, stack);
    put(this.copies.start, copies);
    put(this.data + DATA.gpr, wordsToBytes(...registers.gpr));
    put(this.data + DATA.wordArguments, wordsToBytes(...words));
    put(this.data + DATA.floatArguments, Buffer.concat(floats.map((value) => fromFloat(value, 8))));
    put(this.code.start, wordsToBytes(...parts.flat()));
  }

  /** What the function gave, from the frame's bytes after it has returned. */
  resultIn(bytes: Uint8Array, { returns, returnsInMemory }: Call): Value {
    const from = (address: number, length: number): Uint8Array =>
      bytes.slice(address - this.start, address - this.start + length);
    const copied = (type: Type, origin: number): Value => {
      const storage = {
        kind: 'bytes',
        bytes: from(origin, this.copies.end - origin),
        origin,
      } as const;
      return { type, storage, offset: 0 };
    };
    if (returnsInMemory) return copied(returns, this.copies.start);
    if (isFloat(returns))
      return floatValue(returns, toFloat(from(this.data + DATA.floatResult, 8)));
    const size = sizeOf(returns);
    const value = constantValue(
      returns,
      from(this.data + DATA.result + (size > 4 ? 8 : 4) - size, size),
    );
    const [target, address] = [targetOf(returns), wordOf(from(this.data + DATA.result, 4))];
    if (!target || !holds(this.copies, address)) return value;

    // It points into an argument, which is gone once the call is over.
    if (isReference(returns) || !isCharacter(target)) {
      return {
        type: returns,
        storage: {
          kind: 'implicitPointer',
          pointee: (type) => Promise.resolve(copied(type, address)),
        },
        offset: 0,
      };
    }
    const text = from(address, this.copies.end - address);
    return stringLiteral(text.subarray(0, Math.max(text.indexOf(0), 0)));
  }

  private assemble(address: number, floats: number, pairedSingles: boolean): number[][] {
    const { pc, msr, cr, lr, ctr } = this.registers;
    const forPairs = (access: typeof op.psqL): number[] =>
      pairedSingles
        ? [
            op.mfspr(0, SPR.hid2),
            op.andis(0, 0, LOADS_PAIRS),
            op.beq(33),
            ...each(32, (n) => access(n, DATA.halves + 8 * n, BASE)),
          ]
        : [];
    const loadMsr = (value: number): number[] => [...set(0, value), op.mtmsr(0), op.isync];
    const loadSpr = (spr: number, value: number): number[] => [...set(0, value), op.mtspr(spr, 0)];
    const mask = [op.mfmsr(0), op.rlwinm(0, 0, 0, 17, 15), op.mtmsr(0)];
    return [
      loadMsr(this.msr),
      [
        ...set(BASE, this.data),
        op.mfspr(0, SPR.xer),
        op.stw(0, DATA.xer, BASE),
        // An OS that hands out the FPU lazily does so here.
        ...each(32, (n) => op.stfd(n, DATA.floats + 8 * n, BASE)),
        ...forPairs(op.psqSt),
        op.mffs(0),
        op.stfd(0, DATA.fpscr, BASE),
        ...each(floats, (n) => op.lfd(n + 1, DATA.floatArguments + 8 * n, BASE)),
        ...each(8, (n) => op.lwz(n + 3, DATA.wordArguments + 4 * n, BASE)),
        ...loadSpr(SPR.ctr, address),
        op.lis(0, floats > 0 ? HAS_FLOATS >>> 16 : 0),
        op.mtcr(0),
        op.bctrl,
      ],
      [
        ...mask,
        ...set(BASE, this.data),
        op.stw(3, DATA.result, BASE),
        op.stw(4, DATA.result + 4, BASE),
        op.stfd(1, DATA.floatResult, BASE),
        op.lfd(0, DATA.fpscr, BASE),
        op.mtfsf(0),
        ...forPairs(op.psqL),
        ...each(32, (n) => op.lfd(n, DATA.floats + 8 * n, BASE)),
        op.lwz(0, DATA.xer, BASE),
        op.mtspr(SPR.xer, 0),
      ],
      loadMsr(msr & ~MSR.sleep),
      [
        ...mask,
        ...loadSpr(SPR.srr0, pc),
        ...loadSpr(SPR.srr1, msr),
        ...loadSpr(SPR.lr, lr),
        ...loadSpr(SPR.ctr, ctr),
        ...set(0, cr),
        op.mtcr(0),
        op.addi(1, BASE, DATA.gpr),
        op.lmw(2, 8, 1),
        op.lwz(0, 0, 1),
        op.lwz(1, 4, 1),
        op.rfi,
      ],
    ];
  }
}
