import type { Type } from '../../../symbols/model';
import { resolveType, typeName } from '../../../symbols/model/type-tools';
import type { EvaluationContext } from '../values/context';
import { isReference, type Value } from '../values/value';
import type { Container } from './containers/container';
import { gameLibraries } from './containers/game-libraries';
import { intrusiveLists } from './containers/intrusive';
import { libstdcxx } from './containers/libstdcxx';
import { targetOf } from './containers/parts';
import { containerView } from './containers/view';
import { matrixClasses, matrixPointers } from './matrices';
import { arrays } from './plain/arrays';
import { pointers } from './plain/pointers';
import { records } from './plain/records';
import { scalars } from './plain/scalars';
import type { Page, Row } from './row';
import { type DescribeOptions, type Shape, type ValueView, Viewer } from './viewer';

/** The first that accepts a type shows it. */
const VIEWS: readonly ValueView[] = [
  ...[libstdcxx, intrusiveLists, gameLibraries, matrixClasses].map(containerView),
  matrixPointers,
  pointers,
  arrays,
  records,
  scalars,
];

export function containerOf(type: Type, context: EvaluationContext): Container | undefined {
  return new Viewer(VIEWS, context, {}).viewOf(type).container?.(type, context);
}

/** What a tree shows of a row. */
export interface Presentation extends Shape {
  readonly text: string;
  readonly type?: string;
}

/** One line of plain text. What cannot be known shows as a placeholder in angle brackets. */
export function describe(
  value: Value,
  context: EvaluationContext,
  options: DescribeOptions = {},
): Promise<string> {
  return new Viewer(VIEWS, context, options).summary(value);
}

export async function present(
  row: Row,
  context: EvaluationContext,
  options: DescribeOptions,
): Promise<Presentation> {
  if (!('value' in row)) return { text: row.summary ?? '', expandable: true, editable: false };
  const { value, format } = row;
  const viewer = new Viewer(VIEWS, context, { ...options, format });
  const [text, shape] = await Promise.all([viewer.summary(value), viewer.shape(value)]);
  return { text, type: typeName(value.type), ...shape };
}

export function childrenOf(row: Row, page: Page, context: EvaluationContext): Promise<Row[]> {
  const type = 'value' in row ? row.value.type : undefined;
  const hasBothKinds = type && containerOf(targetOf(type) ?? type, context);
  const isNumbered = type !== undefined && hasElements(type, context);
  if (page.only && !hasBothKinds && (page.only === 'indexed') !== isNumbered)
    return Promise.resolve([]);
  return new Viewer(VIEWS, context, {}).children(row, page);
}

/** Whether a row's children are numbered rather than named. */
export function hasElements(type: Type, context: EvaluationContext): boolean {
  const resolved = resolveType(type);
  const own = resolved.kind === 'pointer' && isReference(type) ? resolved.target : type;
  return 'length' in new Viewer(VIEWS, context, {}).viewOf(own);
}
