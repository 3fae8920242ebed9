import type { MachineState } from '../game/game-state';
import { Activation } from './activation';
import type { Frame } from './frame';
import { SourceFrame } from './source-frame';
import { tailCallsBetween } from './tail-calls';

const READ_AHEAD = 8192;

interface CallStackOptions {
  /** How many inlined calls that begin at PC, from the innermost, have not been entered yet. */
  readonly hiddenInlines?: number;
}

/** One thread's stack at one stop, unwound only as far as it is looked at. */
export class CallStack {
  /** It has been listed down to where its thread began, rather than to where it was lost. */
  reachesBase = false;
  private first?: Promise<SourceFrame>;
  private readonly listed: SourceFrame[] = [];
  private listing: Promise<unknown> = Promise.resolve();
  private complete = false;

  constructor(
    private readonly machine: MachineState,
    private readonly options: CallStackOptions = {},
  ) {}

  top(): Promise<Frame> {
    return this.topFrame();
  }

  /** Fewer than `count` means that the stack ends there: at `main`, or a thread's function. */
  async frames(start: number, count: number): Promise<Frame[]> {
    const extend = (): Promise<void> => this.listUpTo(start + count);
    await (this.listing = this.listing.then(extend, extend));
    return this.listed.slice(start, start + count);
  }

  private topFrame(): Promise<SourceFrame> {
    const depth = this.options.hiddenInlines;
    return (this.first ??= Activation.top(this.machine).then(
      (at) => new SourceFrame(at, { depth }),
    ));
  }

  private async listUpTo(count: number): Promise<void> {
    if (this.listed.length === 0) this.listed.push(await this.topFrame());
    for (let last = this.listed.at(-1); last && !this.complete && this.listed.length < count;) {
      const isOutermost = this.isOutermost(last);
      // Each link of the chain is found through the last, so alone each could cost a round trip.
      if (!isOutermost && last.cfa !== undefined)
        this.machine.memory.anticipate(last.cfa, READ_AHEAD);
      const caller = isOutermost ? undefined : await last.caller();
      this.reachesBase =
        isOutermost || (!last.inlined && caller !== undefined && isThreadBase(caller));
      if (!caller || this.reachesBase) {
        this.complete = true;
        return;
      }
      if (!last.inlined) await this.listTailCallers(last, caller);
      this.listed.push((last = caller));
    }
  }

  private async listTailCallers(callee: SourceFrame, caller: SourceFrame): Promise<void> {
    for (const afterTailCall of tailCallsBetween(callee, caller)) {
      let frame: SourceFrame | undefined = new SourceFrame(caller.activation, { afterTailCall });
      for (; frame?.tailCall; frame = await frame.caller()) this.listed.push(frame);
    }
  }

  private isOutermost({ inlined, lookupPc }: Frame): boolean {
    const { images } = this.machine;
    const found = images.symbolAt(lookupPc);
    if (inlined || !found || images.at(lookupPc)?.original !== images.main) return false;
    return found.symbol.name === 'main' || found.start === images.main.program?.entry;
  }
}

/** A thread's function may be made to return to the very start of one, which never called it. */
function isThreadBase({ pc, activation: { inCall, machine } }: SourceFrame): boolean {
  return inCall && machine.os.codeAt(pc)?.role === 'thread base';
}
