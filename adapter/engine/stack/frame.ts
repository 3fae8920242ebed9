import type { FunctionInfo, Scope, SourcePosition } from '../../../symbols/model';
import type { Phase } from '../../flow/unwind/function-flow';
import type { FrameRegisters } from '../game/game-state';
import type { Located } from '../game/image-set';

/** One row of a call stack. An inlined call shares its machine state with the frame around it. */
export interface Frame {
  /** Demangled, or `module 42 .text+0x1c`, or an address. */
  readonly name: string;
  readonly pc: number;
  /** Where to look up lines and variables: `pc`, or inside the call for a frame that made one. */
  readonly lookupPc: number;
  /** `lookupPc` in its program. */
  readonly located?: Located;
  /** The function that holds the code, which for an inlined call is the outermost one. */
  readonly function?: FunctionInfo;
  /** The scopes whose variables are visible, innermost first, out to this frame's own body. */
  readonly scopes: readonly Scope[];
  readonly inlined: boolean;
  /** It has already jumped to its callee, and will not be returned to. Only listings have these. */
  readonly tailCall: boolean;
  readonly position?: SourcePosition;
  /** r1 as it was when the function was called; the same at every instruction of one call. */
  readonly cfa?: number;
  /** Whether the function's stack frame and saved registers are set up at `pc`. */
  readonly phase: Phase;
  readonly registers: FrameRegisters;
  /** The frame that this one returns to. Unlike a listing, it goes on past `main`. */
  caller(): Promise<Frame | undefined>;
}
