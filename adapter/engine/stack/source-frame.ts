import type { FunctionInfo, Scope, SourcePosition } from '../../../symbols/model';
import type { Phase } from '../../flow/unwind/function-flow';
import { flowAtHand } from '../code/function-flows';
import { codeName, rowOf, scopesAround } from '../code/spot';
import { isLacking } from '../game/cpu-state';
import type { FrameRegisters } from '../game/game-state';
import { functionOf, type Located } from '../game/image-set';
import type { Activation } from './activation';
import type { Frame } from './frame';

interface Options {
  /** How many of the innermost inlined calls lie inside this frame. */
  readonly depth?: number;
  /** For a function that has left by a tail call: the address after its jump. */
  readonly afterTailCall?: number;
}

/** A frame of an activation: its function, or one of the calls inlined into that. */
export class SourceFrame implements Frame {
  readonly pc: number;
  readonly lookupPc: number;
  readonly located?: Located;
  readonly function?: FunctionInfo;
  readonly scopes: readonly Scope[];
  readonly inlined: boolean;
  readonly tailCall: boolean;
  readonly cfa?: number;
  readonly registers: FrameRegisters;
  private readonly depth: number;
  /** The inlined call that this frame is making. */
  private readonly callee?: Scope;
  private next?: Promise<SourceFrame | undefined>;

  constructor(
    readonly activation: Activation,
    private readonly options: Options = {},
  ) {
    this.tailCall = options.afterTailCall !== undefined;
    this.pc = options.afterTailCall ?? activation.pc;
    this.lookupPc = activation.isPast ? this.pc - 1 : this.pc;
    this.cfa = this.tailCall ? activation.sp : activation.cfa;
    this.registers = activation.registers;
    this.located = activation.machine.images.locate(this.lookupPc);
    this.function = this.located && functionOf(this.located);

    const all = this.located ? scopesAround(this.located) : [];
    const calls = all.filter((scope) => scope.inlined);
    this.depth = Math.min(options.depth ?? 0, calls.length);
    this.callee = calls[this.depth - 1];
    const own = calls[this.depth];
    this.inlined = own !== undefined;
    this.scopes = all.slice(
      this.callee ? all.indexOf(this.callee) + 1 : 0,
      own ? all.indexOf(own) + 1 : all.length,
    );
  }

  get name(): string {
    if (isLacking(this.activation.machine, 'pc')) return '<running: the dump has no registers>';
    const described = this.scopes.at(-1)?.inlined ?? this.function;
    const own = this.tailCall ? undefined : this.activation.osCode?.name;
    return (
      own || described?.name || codeName(this.activation.machine.images, this.pc, this.lookupPc)
    );
  }

  get position(): SourcePosition | undefined {
    if (this.callee) return this.callee.inlined?.callSite;
    return this.located && rowOf(this.located);
  }

  get phase(): Phase {
    if (this.tailCall) return 'epilogue';
    const instruction = this.lookupPc - (this.lookupPc % 4);
    const flow = flowAtHand(this.activation.machine.images, instruction);
    // A call that restores registers has begun the epilogue.
    if (flow && flow.phaseAt(this.pc) === 'epilogue' && this.activation.isIrregular)
      return 'epilogue';
    return flow?.phaseAt(instruction) ?? 'body';
  }

  caller(): Promise<SourceFrame | undefined> {
    return (this.next ??= this.findCaller());
  }

  private async findCaller(): Promise<SourceFrame | undefined> {
    const { activation, options, depth } = this;
    if (this.inlined) return new SourceFrame(activation, { ...options, depth: depth + 1 });
    // A tail caller borrows the activation that its callee will return to.
    const outer = this.tailCall ? activation : await activation.caller();
    return outer && new SourceFrame(outer);
  }
}
