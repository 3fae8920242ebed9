import { evaluateRow } from '../expressions';
import { ResumedError, UserError } from '../game/errors';
import type { Debugger } from '../session/debugger';
import type { EvaluationContext } from '../values/context';
import { childrenOf, hasElements, present, type Presentation } from '../views';
import { expressionOf, type Page, RAW_SUFFIX, type Row } from '../views/row';
import { withAddressRead } from './bare-address';

const DEFAULT_CHILDREN = 100;
const MAX_CHILDREN = 1000;
const MAX_REMEMBERED = 5000;
const MAX_ATTEMPTS = 3;

export interface Query {
  readonly expression: string;
  readonly children?: Page;
}

export interface Reading extends Presentation {
  readonly name: string;
  readonly expression: string;
  readonly failed?: boolean;
  readonly children?: Reading[];
}

/** Reads many expressions at once, whether the game is paused or running. */
export class LiveValues {
  /** The last stop's readings, for a target that cannot be read while it runs. */
  private readonly remembered = new Map<string, Reading>();

  constructor(private readonly debug: Debugger) {
    debug.on('stopped', () => this.remembered.clear());
  }

  async read(
    queries: readonly Query[],
    hex: boolean,
  ): Promise<{ stale: boolean; readings: Reading[] }> {
    const { images, abilities } = this.debug;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      try {
        const { modules } = images;
        const context = this.debug.globalContext();
        const readings = await Promise.all(queries.map((query) => readOne(query, hex, context)));
        // What was read may belong to a module that took the place of the one asked about.
        if (images.modules !== modules) continue;
        if (!abilities.accessWhileRunning) this.remember(readings);
        return { stale: false, readings };
      } catch (error) {
        if (!(error instanceof ResumedError)) throw error;
      }
    }
    const recall = ({ expression }: Query): Reading =>
      this.remembered.get(expression) ?? failure(expression, '<read at the next stop>');
    return { stale: true, readings: queries.map(recall) };
  }

  private remember(readings: readonly Reading[]): void {
    if (this.remembered.size > MAX_REMEMBERED) this.remembered.clear();
    for (const reading of readings) {
      this.remember(reading.children ?? []);
      const children = reading.children ?? this.remembered.get(reading.expression)?.children;
      this.remembered.set(reading.expression, { ...reading, children });
    }
  }
}

async function readOne(
  { expression, children }: Query,
  hex: boolean,
  context: EvaluationContext,
): Promise<Reading> {
  try {
    const { row, suffix } = await evaluateRow(withAddressRead(expression), context);
    const read = async (each: Row): Promise<Reading> => ({
      name: each.name,
      expression: expressionOf(each, suffix === RAW_SUFFIX ? '' : suffix) ?? suffix,
      ...(await present(each, context, { hex })),
    });
    const presenting = read(row);
    const readChildren = async ({ start, count }: Page): Promise<Reading[]> => {
      const page = { start, count: Math.min(count ?? DEFAULT_CHILDREN, MAX_CHILDREN) };
      // A class is shown whole unless a page was asked for: only an array's length is known.
      const isPaged =
        count !== undefined || hasElements(row.value.type, context) || (await presenting).length;
      return Promise.all((await childrenOf(row, isPaged ? page : { start }, context)).map(read));
    };
    const [own, inner] = await Promise.all([presenting, children && readChildren(children)]);
    return { ...own, expression, children: own.expandable ? inner : undefined };
  } catch (error) {
    if (error instanceof ResumedError && context.machine) throw error;
    if (error instanceof UserError) return failure(expression, error.message);
    throw error;
  }
}

function failure(expression: string, text: string): Reading {
  return { name: expression, expression, text, failed: true, expandable: false, editable: false };
}
