import type { Image } from '../../../symbols/image';
import {
  FIRST_PARAMETER_KEY,
  holds,
  type Home,
  type Location,
  type LocationHost,
  type Piece,
} from '../../../symbols/model';
import type { Frame } from '../stack/frame';
import { SourceFrame } from '../stack/source-frame';
import { tailCallsBetween } from '../stack/tail-calls';
import { type EvaluationContext, memoryOf } from '../values/context';
import { fromInteger, toWord } from '../values/numbers';
import { DROPPED, OPTIMIZED_OUT } from '../values/unavailable';
import { mayStartPair } from './calling-convention';
import { isCalleeOf, mayReenter } from './reentry';

/** How many callers are asked for a value that each merely passed on. */
const MAX_ENTRY_VALUE_DEPTH = 16;

/** Works out locations in one frame, or outside any for a global. */
export class FrameHost implements LocationHost {
  constructor(
    private readonly image: Image,
    private readonly context: EvaluationContext,
    private readonly depth = 0,
    /** Why a place could not be worked out, if it could not. Nested hosts share it. */
    readonly failure = { reason: OPTIMIZED_OUT },
  ) {}

  placeOf(location: Location): Home | undefined {
    const pc = this.context.frame?.located?.link ?? -1;
    return location.entries.find(({ range }) => !range || holds(range, pc))?.place;
  }

  /** Empty where the value has no home here. */
  async piecesOf(location: Location): Promise<Piece[]> {
    const place = this.placeOf(location);
    switch (place?.kind) {
      case undefined:
        return [];
      case 'static': {
        const address = this.toRuntime(place.address);
        return address === undefined ? [] : [{ kind: 'memory', address }];
      }
      case 'register':
        return [place];
      case 'registerPair':
        return [place.high, place.low].map((register) => ({
          kind: 'register',
          register,
          bits: 32,
        }));
      case 'relative': {
        const base = await this.register(place.register);
        return base ? [{ kind: 'memory', address: (toWord(base) + place.offset) >>> 0 }] : [];
      }
      case 'constant':
        return [{ kind: 'bytes', bytes: place.bytes }];
      case 'computed':
        return place.evaluate(this);
    }
  }

  async register(register: number): Promise<Uint8Array | undefined> {
    const registers = this.context.frame?.registers;
    const bytes = await registers?.read(register);
    if (!bytes && (await registers?.isDropped(register))) this.failure.reason = DROPPED;
    return bytes;
  }

  /** As gdb does it: the caller's call site says what it passed, if it really called us. */
  async registerOnEntry(register: number): Promise<Uint8Array | undefined> {
    const { frame } = this.context;
    const callee = frame?.function;
    if (!frame?.located || !callee || this.depth >= MAX_ENTRY_VALUE_DEPTH) return undefined;
    const isAtEntry = frame.located.link === callee.entry && frame.pc === frame.lookupPc;
    if (isAtEntry && register < FIRST_PARAMETER_KEY) return this.register(register);
    const caller = await directCaller(frame);
    if (!caller?.located) return undefined;
    const returnAddress = caller.pc - caller.located.slide;
    const site = caller.function?.callSites.find((call) => call.returnAddress === returnAddress);
    const passed = site?.arguments.find((argument) => argument.register === register);
    const { program } = frame.located;
    if (!site || !passed || mayReenter(callee, register, program)) return undefined;
    const context = { ...this.context, frame: caller };
    const host = new FrameHost(caller.located.image, context, this.depth + 1, this.failure);
    const pointer = site.pointer && (await host.numberAt(site.pointer));
    const isCallee = pointer
      ? toWord(pointer) === this.toRuntime(callee.entry)
      : isCalleeOf(site, callee, program);
    return isCallee ? host.numberAt(passed.value) : undefined;
  }

  mayStartPair(register: number): boolean {
    const callee = this.context.frame?.function;
    return !callee || mayStartPair(callee, register);
  }

  memory(address: number, length: number): Promise<Uint8Array | undefined> {
    return memoryOf(this.context).read(address, length);
  }

  async frameBase(): Promise<number | undefined> {
    const location = this.context.frame?.function?.frameBase;
    // A damaged frame base may refer to itself.
    if (!location || this.depth > MAX_ENTRY_VALUE_DEPTH) return undefined;
    const base = await new FrameHost(this.image, this.context, this.depth + 1).numberAt(location);
    return base && toWord(base);
  }

  callFrameAddress(): Promise<number | undefined> {
    return Promise.resolve(this.context.frame?.cfa);
  }

  toRuntime(address: number): number | undefined {
    return this.image.toRuntime(address);
  }

  /** For a location that stands for a number, not for where one is stored. */
  private async numberAt(location: Location): Promise<Uint8Array | undefined> {
    const [piece] = await this.piecesOf(location);
    if (piece?.kind === 'memory') return fromInteger(BigInt(piece.address), 4);
    if (piece?.kind === 'register') return this.register(piece.register);
    return piece && 'bytes' in piece ? piece.bytes : undefined;
  }
}

/** The frame that called or jumped to a frame's function. */
async function directCaller(frame: Frame): Promise<Frame | undefined> {
  let outermost: Frame | undefined = frame;
  while (outermost?.inlined) outermost = await outermost.caller();
  const caller = await outermost?.caller();
  if (!(caller instanceof SourceFrame)) return caller;
  const [afterTailCall] = tailCallsBetween(frame, caller);
  return afterTailCall === undefined
    ? caller
    : new SourceFrame(caller.activation, { afterTailCall });
}
