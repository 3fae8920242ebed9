import type { Type } from '../../../symbols/model';
import { resolveType } from '../../../symbols/model/type-tools';
import { type Place, Places } from '../places/place';
import { type EvaluationContext, memoryOf } from '../values/context';
import { UnavailableError } from '../values/unavailable';
import { isAssignable, startOf, type Value } from '../values/value';
import type { Container } from './containers/container';
import type { Page, Row, ValueRow } from './row';
import type { Style } from './scalar-text';

/** By depth: how many members, elements and characters a preview shows, and how wide it gets. */
const ROW = [
  { items: 8, characters: 256, width: 100 },
  { items: 4, characters: 32, width: 50 },
  { items: 0, characters: 16, width: 0 },
] as const;
/** For the console and the clipboard, where one line need not fit a view. */
const FULL = [
  { items: 200, characters: 4096, width: 4000 },
  { items: 16, characters: 256, width: 400 },
  { items: 4, characters: 32, width: 50 },
  ROW[2],
] as const;

export interface DescribeOptions extends Style {
  readonly full?: boolean;
}

/** What can be done with a value in a tree. */
export interface Shape {
  /** Where it lies, or where a pointer points. */
  readonly address?: number;
  readonly expandable: boolean;
  /** How many numbered children it has. */
  readonly length?: number;
  /** How many named ones it has as well. */
  readonly named?: number;
  readonly editable: boolean;
}

/** How one kind of type is shown. `T` is the type with its typedefs and qualifiers taken off. */
export interface ValueView<T extends Type = Type> {
  accepts(type: Type, context: EvaluationContext): boolean;
  summary(value: Value, type: T, viewer: Viewer): Promise<string>;
  /** Reads no more than it takes to know which rows there are. */
  children?(row: ValueRow, page: Page, viewer: Viewer): Promise<Row[]> | Row[];
  hasChildren?(type: Type, viewer: Viewer): boolean;
  /** For one whose children are numbered rather than named. */
  length?(value: Value, viewer: Viewer): Promise<number> | number;
  /** Whether a new value can be typed on one line. */
  isEditable?(type: T): boolean;
  /** For one that stands for another value, in place of the three above. */
  shape?(value: Value, viewer: Viewer): Promise<Shape>;
  /** For one that expressions can index and measure. */
  container?(type: Type, context: EvaluationContext): Container | undefined;
}

/** Hands each value to its view, which comes back here for the value's parts. */
export class Viewer {
  constructor(
    private readonly views: readonly ValueView[],
    readonly context: EvaluationContext,
    readonly options: DescribeOptions,
    readonly depth = 0,
    /** A second pointer is not followed, since each costs a round trip. */
    readonly hasFollowed = false,
  ) {}

  get limits(): { items: number; characters: number; width: number } {
    return (this.options.full ? FULL : ROW)[this.depth] ?? ROW[2];
  }

  get inner(): Viewer {
    return new Viewer(this.views, this.context, this.options, this.depth + 1, this.hasFollowed);
  }

  get behindPointer(): Viewer {
    return new Viewer(this.views, this.context, this.options, this.depth, true);
  }

  /** For a row's name, which no format may change. */
  get forNames(): Viewer {
    return new Viewer(this.views, this.context, {}, 0, true);
  }

  placeOf(address: number, wanted: Type): Promise<Place | undefined> {
    return new Places(this.context).at(address, wanted);
  }

  /** The last view takes what no other does. */
  viewOf(type: Type): ValueView {
    return this.views.find((view) => view.accepts(type, this.context)) as ValueView;
  }

  isReadable(address: number | undefined): boolean {
    return address === undefined || memoryOf(this.context).readableLength(address, 1) > 0;
  }

  async summary(value: Value): Promise<string> {
    try {
      if (value.storage.kind === 'missing') throw new UnavailableError(value.storage.reason);
      if (!this.isReadable(startOf(value))) throw UnavailableError.unreadable(startOf(value) ?? 0);
      return await this.viewOf(value.type).summary(value, resolveType(value.type), this);
    } catch (error) {
      if (error instanceof UnavailableError) return error.placeholder;
      throw error;
    }
  }

  async children(row: Row, page: Page): Promise<Row[]> {
    if (!('value' in row)) return row.rows(page);
    return (await this.viewOf(row.value.type).children?.(row, page, this)) ?? [];
  }

  shape(value: Value): Promise<Shape> {
    return this.viewOf(value.type).shape?.(value, this) ?? this.ownShape(value);
  }

  /** Of the value itself, even if it is a pointer. */
  async ownShape(value: Value): Promise<Shape> {
    const view = this.viewOf(value.type);
    const isReadable = this.isReadable(startOf(value));
    const exists = isReadable && value.storage.kind !== 'missing';
    const expandable = exists && (view.hasChildren?.(value.type, this) ?? false);
    return {
      address: isReadable ? startOf(value) : undefined,
      expandable,
      length: expandable ? await view.length?.(value, this) : undefined,
      editable: isAssignable(value) && (view.isEditable?.(resolveType(value.type)) ?? false),
    };
  }

  braces(items: string[], more: boolean): string {
    let width = 0;
    const shown = items.filter(
      (item, index) => (width += item.length + 2) <= this.limits.width || index === 0,
    );
    return `{${[...shown, ...(more || shown.length < items.length ? ['…'] : [])].join(', ')}}`;
  }
}
