import type { DebugProtocol } from '@vscode/debugprotocol';
import type { EvaluationContext } from '../engine/expressions';
import { ResumedError, UserError } from '../engine/game/errors';
import { hex32 } from '../engine/game/words';
import { childrenOf, present } from '../engine/views';
import {
  expressionOf,
  MAX_ELEMENTS,
  type Page,
  type Row,
  type ValueRow,
} from '../engine/views/row';
import type { DescribeOptions } from '../engine/views/viewer';
import type { DapContext } from './context';

interface Handle {
  /** Absent outside any frame. */
  readonly frameId?: number;
  /** Given the frame as it is now, since a write can have changed it. */
  readonly row: (context: EvaluationContext) => Row | undefined;
}

export interface Opened {
  readonly row: Row;
  readonly context: EvaluationContext;
  readonly frameId?: number;
}

/** Variable references. They are never reused, so a late request cannot get another's values. */
export class VariableHandles {
  /** The session's hex toggle. */
  hex = false;
  private readonly handles = new Map<number, Handle>();
  /** The stop, or while the game runs, the set of modules, that the handles belong to. */
  private epoch?: object;
  private lastId = 0;

  constructor(private readonly dap: DapContext) {}

  contextOf(frameId: number | undefined): Promise<EvaluationContext> {
    if (frameId !== undefined) return this.dap.frames.contextOf(frameId);
    return Promise.resolve(this.dap.debugger.globalContext());
  }

  add(handle: Handle): number {
    this.current().set(++this.lastId, handle);
    return this.lastId;
  }

  /** Throws `ResumedError` where the reference's stop has passed. */
  async open(reference: number): Promise<Opened> {
    if (!(reference >= 1 && reference <= this.lastId)) {
      throw new UserError(`There is no variable reference ${reference}.`);
    }
    const handle = this.current().get(reference);
    const context = handle && (await this.contextOf(handle.frameId));
    const row = context && handle.row(context);
    if (!row) throw new ResumedError();
    return { row, context, frameId: handle.frameId };
  }

  async child(reference: number, name: string): Promise<Opened & { row: ValueRow }> {
    const parent = await this.open(reference);
    const index = 'value' in parent.row ? /^\[(\d+)\]$/.exec(name)?.[1] : undefined;
    const page = { start: Number(index), count: 1 };
    const find = async (page: Page): Promise<Row | undefined> =>
      (await childrenOf(parent.row, page, parent.context)).find((row) => row.name === name);
    // In a map, the number is a key.
    const row = (index && (await find(page))) || (await find({ count: MAX_ELEMENTS }));
    if (!row || !('value' in row)) throw new UserError(`There is no variable named ${name} here.`);
    return { ...parent, row };
  }

  async toVariable(
    { row, context, frameId }: Opened,
    options: DescribeOptions = {},
  ): Promise<DebugProtocol.Variable> {
    const hex = options.hex ?? this.hex;
    const { text, type, address, expandable, length, named, editable } = await present(
      row,
      context,
      {
        ...options,
        hex,
      },
    );
    return {
      name: row.name,
      value: text,
      type: this.dap.client.supportsVariableType === false ? undefined : type,
      evaluateName: expressionOf(row),
      variablesReference: expandable ? this.add({ frameId, row: () => row }) : 0,
      indexedVariables: length,
      namedVariables: named,
      memoryReference: address === undefined ? undefined : hex32(address),
      presentationHint: editable ? undefined : { kind: kindOf(row), attributes: ['readOnly'] },
    };
  }

  /** Runs what may write to the game, and tells the editor what it has to read again. */
  async writing<T>(work: () => Promise<T>): Promise<T> {
    const { stop } = this.dap.debugger;
    const stackRegisters = (): string => {
      const registers = stop?.machine.registers;
      return [registers?.pc, registers?.lr, registers?.gpr[1]].join();
    };
    const [revision, before] = [stop?.cpu.revision, stackRegisters()];
    try {
      return await work();
    } finally {
      if (stop?.cpu.revision !== revision)
        this.invalidate(stackRegisters() === before ? 'variables' : 'all');
    }
  }

  invalidate(area: 'variables' | 'all'): void {
    if (this.dap.client.supportsInvalidatedEvent)
      this.dap.sendEvent('invalidated', { areas: [area] });
  }

  private current(): Map<number, Handle> {
    const { stop, images } = this.dap.debugger;
    const epoch = stop ?? images.modules;
    if (epoch !== this.epoch) this.handles.clear();
    this.epoch = epoch;
    return this.handles;
  }
}

function kindOf(row: Row): DebugProtocol.VariablePresentationHint['kind'] {
  if (!('value' in row)) return 'virtual';
  return row.within ? 'baseClass' : undefined;
}

/** Holding the step key outruns the views; their late requests get an empty answer, not an error. */
export async function unlessResumed<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ResumedError) return undefined;
    throw error;
  }
}
