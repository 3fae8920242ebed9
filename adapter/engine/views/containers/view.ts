import { memoize } from '../../../../symbols/collections';
import type { RecordType, Type } from '../../../../symbols/model';
import { sizeOf } from '../../../../symbols/model/type-tools';
import type { EvaluationContext } from '../../values/context';
import { recordOf } from '../../values/records';
import { ifAvailable } from '../../values/unavailable';
import { isAssignable, missingValue, readBytes, type Value } from '../../values/value';
import {
  asOperand,
  isRaw,
  numberedRows,
  type Page,
  pageOf,
  rawValue,
  type Row,
  type ValueRow,
} from '../row';
import { type GameText, quoteText } from '../text';
import type { ValueView, Viewer } from '../viewer';
import {
  type Container,
  type ContainerKind,
  type Contents,
  elementAt,
  takeElements,
} from './container';
import { partAt, valueOf } from './parts';

/** An editor puts named rows before numbered ones, so only a long container says which are which. */
const UNPAGED = 100;

/** Shows every container that `kind` recognises. */
export function containerView(kind: ContainerKind): ValueView {
  const recognise = memoize((record: RecordType, context: EvaluationContext) =>
    record.complete ? (kind(record, context) ?? null) : null,
  );
  function container(type: Type, context: EvaluationContext): Container | undefined {
    const record = isRaw(type) ? undefined : recordOf(type, context);
    return (record && recognise(record, context)) ?? undefined;
  }
  const of = ({ type }: Value, { context }: Viewer): Container =>
    container(type, context) as Container;

  return {
    container,
    accepts: (type, context) => container(type, context) !== undefined,
    hasChildren: () => true,
    summary: (value, _, viewer) => summary(value, of(value, viewer), viewer),
    children: (row, page, viewer) => children(row, of(row.value, viewer), page, viewer),
    async shape(value, viewer) {
      const [own, container] = [await viewer.ownShape(value), of(value, viewer)];
      const { form } = container;
      const contents = own.expandable
        ? await ifAvailable(container.open(value, viewer.context))
        : undefined;
      const isPaged = (contents?.size ?? 0) > UNPAGED;
      const editable = form === 'text' && contents?.length !== undefined && isAssignable(value);
      return { ...own, editable, ...(isPaged && { length: contents?.size, named: 1 }) };
    },
  };
}

async function summary(object: Value, container: Container, viewer: Viewer): Promise<string> {
  const { context, limits, inner } = viewer;
  const { form, isLinked } = container;
  const contents = await container.open(object, context);
  const { size, names } = contents;
  if (form === 'text') return quoteText(await textIn(contents, limits.characters, context));
  if (form === 'holder' || form === 'pointer') {
    const held = await elementAt(contents, 0);
    return held ? viewer.summary(held) : container.fields ? 'valueless' : 'nullopt';
  }
  const isCostly = form !== 'fields' && (viewer.hasFollowed || isLinked) && viewer.depth > 0;
  const { values, fault } = await takeElements(contents, 0, isCostly ? 0 : limits.items);
  if (fault) throw fault;
  const items = values.map(async (value, index) => {
    if (form !== 'map') return (names ? `${names[index]}: ` : '') + (await inner.summary(value));
    const texts = await Promise.all(entryOf(value, context).map((each) => inner.summary(each)));
    return texts.join(': ');
  });
  const preview = viewer.braces(await Promise.all(items), values.length < size);
  return form === 'fields' ? preview : `size=${size} ${preview}`;
}

/** Unlike a C string, it may hold zeros. */
export async function textIn(
  { first, size }: Contents,
  limit: number,
  context: EvaluationContext,
): Promise<GameText> {
  const count = Math.min(size, limit);
  const whole = first && { ...first, type: { kind: 'array', element: first.type, count } as const };
  const bytes = whole ? await readBytes(whole, context) : new Uint8Array();
  return { bytes, unit: first ? sizeOf(first.type) : 1, cut: count < size };
}

/** The key and the value of a map's element. */
export function entryOf(pair: Value, context: EvaluationContext): [Value, Value] {
  const field = (name: string): Value => {
    const part = partAt(pair.type, name, context);
    return part ? valueOf(pair, part) : missingValue(pair.type, 'incomplete type');
  };
  return [field('first'), field('second')];
}

async function children(
  row: ValueRow,
  container: Container,
  page: Page,
  viewer: Viewer,
): Promise<Row[]> {
  const { value, expression, format } = row;
  const raw: Row = { name: '[raw]', value: rawValue(value), expression, format };
  if (page.only === 'named') return [raw];
  const contents = await ifAvailable(container.open(value, viewer.context));
  const operand = expression && asOperand(expression);
  if (contents && container.form === 'pointer') {
    const pointer = await elementAt(contents, 0);
    const { expandable } = (pointer && (await viewer.shape(pointer))) ?? {};
    const held = pointer &&
      expandable && { ...row, value: pointer, expression: operand, within: undefined };
    return pageOf([...(held ? await viewer.children(held, {}) : []), raw], page);
  }
  const size = contents?.size ?? 0;
  const rows = await numberedRows(size, page, (start, count) =>
    contents
      ? elementRows({ ...row, expression: operand }, container, contents, { start, count }, viewer)
      : [],
  );
  const { start = 0, count = Infinity, only } = page;
  const reachesEnd = start <= size && start + count > size;
  return only !== 'indexed' && reachesEnd ? [...rows, raw] : rows;
}

async function elementRows(
  { expression, format }: ValueRow,
  { form, element }: Container,
  contents: Contents,
  { start, count }: { start: number; count: number },
  viewer: Viewer,
): Promise<Row[]> {
  const { values, fault } = await takeElements(contents, start, count);
  const rows = values.map(async (value, offset): Promise<ValueRow> => {
    const index = start + offset;
    const name = contents.names?.[index] ?? `[${index}]`;
    if (form !== 'map') {
      const path = name.startsWith('[') ? name : `.${name}`;
      return { name, value, format, expression: expression && expression + path };
    }
    const [key, mapped] = entryOf(value, viewer.context);
    const text = await viewer.forNames.summary(key);
    return {
      name: `[${text}]`,
      value: mapped,
      format,
      expression: expression && `${expression}.nth(${index}).second`,
    };
  });
  const seen = new Set<string>();
  // Keys can repeat, and an editor sets a value by its row's name.
  const named = (await Promise.all(rows)).map((row, offset) =>
    seen.size < seen.add(row.name).size ? row : { ...row, name: `${row.name} #${start + offset}` },
  );
  const next = `[${start + values.length}]`;
  return fault ? [...named, { name: next, value: missingValue(element, fault.reason) }] : named;
}
