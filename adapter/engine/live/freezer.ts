import { TargetError } from '../../../gdb-proxy/errors';
import { resolveType } from '../../../symbols/model/type-tools';
import { bytesToAssign, evaluate } from '../expressions';
import { ExpressionError } from '../expressions/syntax';
import { messageOf, ResumedError, UserError } from '../game/errors';
import type { Debugger } from '../session/debugger';
import { isFloat, isIntegral } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { UnavailableError } from '../values/unavailable';
import { readBytes, startOf, type Value, writeBytes } from '../values/value';
import { scalarText } from '../views/scalar-text';
import { withAddressRead } from './bare-address';

/** Each write empties Dolphin's JIT cache, so a value is not put back every frame. */
const INTERVAL_MS = 100;

/** Holds values by writing them back whenever the game has changed them. */
export class Freezer {
  /** Expression to value. Both are evaluated afresh each time, as objects and modules move. */
  private readonly frozen = new Map<string, string>();
  private debug?: Debugger;
  private timer?: NodeJS.Timeout;
  private holding = false;

  /** @param onWriteWhilePaused What the editor shows of the stop is then out of date. */
  constructor(private readonly onWriteWhilePaused: () => void) {}

  /** The values stay frozen from one debugger to the next, as after a restart. */
  use(debug: Debugger): void {
    this.debug = debug;
    debug.on('stopped', () => void this.hold());
  }

  valueOf(expression: string): string | undefined {
    return this.frozen.get(expression);
  }

  /** By default at its present value. Given one, it may be out of reach for now. */
  async freeze(expression: string, value: string | undefined, debug: Debugger): Promise<void> {
    let text: string;
    try {
      text = await exactValue(expression, value, debug.globalContext());
    } catch (error) {
      const cause = error instanceof ExpressionError ? error.cause : error;
      const isOutOfReach = cause instanceof UnavailableError || cause instanceof ResumedError;
      if (value === undefined || !isOutOfReach) throw error;
      text = value;
    }
    this.frozen.set(expression, text);
    this.timer ??= setInterval(() => void this.hold(), INTERVAL_MS).unref();
  }

  thaw(expression: string): void {
    this.frozen.delete(expression);
    if (this.frozen.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async hold(): Promise<void> {
    const { debug } = this;
    if (this.holding || this.frozen.size === 0 || !debug || debug.ended.aborted) return;
    this.holding = true;
    try {
      await unlessOutOfReach(() => this.putBack(debug));
    } catch (error) {
      debug.output('warning', `The frozen values were let go: ${messageOf(error)}`);
      for (const expression of this.frozen.keys()) this.thaw(expression);
    } finally {
      this.holding = false;
    }
  }

  private async putBack(debug: Debugger): Promise<void> {
    const context = debug.globalContext();
    const due = [...this.frozen.keys()].map((expression) =>
      unlessOutOfReach(() => this.dueWrite(expression, debug, context)),
    );
    const writes = (await Promise.all(due)).filter((write) => write !== undefined);
    // One by one, since bit fields can share a byte.
    for (const write of writes) await unlessOutOfReach(write);
    if (writes.length > 0 && debug.stop) this.onWriteWhilePaused();
  }

  private async dueWrite(
    expression: string,
    debug: Debugger,
    context: EvaluationContext,
  ): Promise<(() => Promise<void>) | undefined> {
    const { modules } = debug.images;
    const value = this.frozen.get(expression) ?? '';
    const target = await evaluate(withAddressRead(expression), context);
    const [wanted, present] = await Promise.all([
      bytesToAssign(target, value, context),
      readBytes(target, context),
    ]);
    if (Buffer.compare(wanted, present) === 0 || target.storage.kind !== 'memory') return undefined;
    return async () => {
      // A bit field's neighbours must be at hand, so that nothing waits between check and write.
      const [isThere] = await Promise.all([
        context.machine ?? isStillLinked(target, debug),
        readBytes(target, context),
      ]);
      const isCurrent = debug.images.modules === modules && this.frozen.get(expression) === value;
      if (isThere && isCurrent && debug.stop?.machine === context.machine)
        await writeBytes(target, wanted, context);
    };
  }
}

/** Text that gives the same value again. */
async function exactValue(
  expression: string,
  value: string | undefined,
  context: EvaluationContext,
): Promise<string> {
  const target = await evaluate(withAddressRead(expression), context);
  const { type, storage } = target;
  const isPointer = resolveType(type).kind === 'pointer';
  const isInMemory = storage.kind === 'memory' || storage.kind === 'missing';
  if (!isInMemory || !(isPointer || isIntegral(type) || isFloat(type))) {
    throw new UserError('Only a number, enum or pointer in memory can be frozen.');
  }
  const bytes = await (value === undefined
    ? readBytes(target, context)
    : bytesToAssign(target, value, context));
  const text = scalarText(type, bytes, bytes.length * 8, {
    format: isPointer ? 'word' : 'decimal',
  });
  // Digits alone would be read as an integer, which may not hold them.
  return isFloat(type) && /^-?\d+$/.test(text) ? `${text}.0` : text;
}

/** A game without the OS's hooks can unload a module unseen, so its own list is asked. */
async function isStillLinked(target: Value, { modules, images }: Debugger): Promise<boolean> {
  const image = images.at(startOf(target) ?? 0);
  if (image && image !== images.main) await modules.refresh();
  return images.at(startOf(target) ?? 0) === image;
}

/** A null pointer, an unloaded module or a running Wii only means not now. */
async function unlessOutOfReach<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError || error instanceof TargetError) return undefined;
    throw error;
  }
}
