import type { RecordType, Type } from '../../../../symbols/model';
import type { EvaluationContext } from '../../values/context';
import { UnavailableError } from '../../values/unavailable';
import type { Value } from '../../values/value';

/** What is known of a container from its type alone. */
export interface Container {
  /**
   * How it is shown and indexed. A map's elements are pairs. `fields` are of any types, and a
   * `holder` has one value or none.
   */
  readonly form: 'list' | 'set' | 'map' | 'text' | 'fields' | 'holder' | 'pointer';
  readonly element: Type;
  /** The type of each field, or of each value that it may hold. */
  readonly fields?: readonly Type[];
  /** Each element costs a round trip. */
  readonly isLinked?: boolean;
  /** Reads its header. Throws `UnavailableError` where that makes no sense. */
  open(object: Value, context: EvaluationContext): Promise<Contents>;
}

export interface Contents {
  readonly size: number;
  /** From an index on. Throws `UnavailableError` at a link that is broken. */
  from(index: number): AsyncIterable<Value> | Iterable<Value>;
  /** The first of elements that lie side by side. */
  readonly first?: Value;
  /** In place of `[0]` and so on. */
  readonly names?: readonly string[];
  /** What its own methods would answer, such as `capacity`. */
  readonly facts?: Readonly<Record<string, number | undefined>>;
  /** For text that can be changed: where its length is kept. */
  readonly length?: Value;
}

/** Recognises one kind of container. Undefined where the layout is not the one it knows. */
export type ContainerKind = (
  record: RecordType,
  context: EvaluationContext,
) => Container | undefined;

export function requireSound(isSound: boolean): asserts isSound {
  if (!isSound) throw new UnavailableError('not constructed, or corrupt');
}

export function contentsOf(values: readonly Value[], names?: readonly string[]): Contents {
  return { size: values.length, names, from: (index) => values.slice(index) };
}

/** A broken link ends them early, and is given too. */
export async function takeElements(
  contents: Contents,
  start: number,
  count: number,
): Promise<{ values: Value[]; fault?: UnavailableError }> {
  const values: Value[] = [];
  if (count <= 0 || start >= contents.size) return { values };
  // Going past the last element checks that the links end there.
  const takesAll = start + count >= contents.size;
  try {
    for await (const value of contents.from(start)) {
      if (values.push(value) === count && !takesAll) break;
    }
    return { values };
  } catch (fault) {
    if (fault instanceof UnavailableError) return { values, fault };
    throw fault;
  }
}

export async function elementAt(contents: Contents, index: number): Promise<Value | undefined> {
  if (index >= 0 && index < contents.size)
    for await (const value of contents.from(index)) return value;
  return undefined;
}
