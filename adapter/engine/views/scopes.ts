import type { Image } from '../../../symbols/image';
import type { Frame } from '../stack/frame';
import { U32 } from '../values/builtin-types';
import { currentImage, currentUnit, type EvaluationContext } from '../values/context';
import { visibleName } from '../variables/globals';
import { localsOf } from '../variables/locals';
import { locateVariable } from '../variables/locate';
import { REGISTER_GROUPS, registerValue } from '../variables/registers';
import type { Returned } from '../variables/return-value';
import { globalRows, isShadowed } from './global-rows';
import { type GroupRow, type Page, pageOf, type Row, spellName } from './row';

export interface VariableScope extends GroupRow {
  readonly kind: 'locals' | 'statics' | 'globals' | 'registers';
}

type FrameContext = EvaluationContext & { readonly frame: Frame };

/** Locals come first. Nothing is read or decoded until a scope is opened. */
export function scopesOf(context: FrameContext, returned?: Returned): VariableScope[] {
  const image = currentImage(context);
  const scope = (
    kind: VariableScope['kind'],
    name: string,
    rows: GroupRow['rows'],
  ): VariableScope => ({ kind, name, rows });
  const globals = (name: string, owner: Image): VariableScope[] =>
    owner.program ? [scope('globals', name, (page) => globalRows(owner, page, context))] : [];
  const hasStatics = currentUnit(context)?.variables.some(({ role }) => role === 'static');
  return [
    scope('locals', 'Locals', async (page) => pageOf(await localRows(context, returned), page)),
    ...(hasStatics ? [scope('statics', 'File Statics', (page) => staticRows(page, context))] : []),
    ...(image.original.id === 0 ? [] : globals(`Module ${image.name}`, image.original)),
    ...globals('Globals', context.game.images.main),
    scope('registers', 'Registers', (page) =>
      Promise.resolve(pageOf(registerGroups(context), page)),
    ),
  ];
}

async function localRows(context: FrameContext, returned?: Returned): Promise<Row[]> {
  const locals = localsOf(context.frame).map(async ({ variable, rank, ambiguous }) => ({
    name: rank > 1 ? `${variable.name} #${rank}` : variable.name,
    expression: spellName(variable.name) + (rank > 1 || ambiguous ? `#${rank}` : ''),
    value: await locateVariable(variable, currentImage(context), context),
  }));
  const result = returned ? [{ name: `${returned.from} returned`, value: returned.value }] : [];
  return [...result, ...(await Promise.all(locals))];
}

function staticRows(page: Page, context: FrameContext): Promise<Row[]> {
  const statics = currentUnit(context)?.variables.filter(({ role }) => role === 'static');
  const rows = pageOf(statics ?? [], page).map(async (variable) => {
    const name = visibleName(variable.name);
    return {
      name,
      expression: (isShadowed(name, context) ? '::' : '') + spellName(name),
      value: await locateVariable(variable, currentImage(context), context),
    };
  });
  return Promise.all(rows);
}

function registerGroups(context: EvaluationContext): GroupRow[] {
  return Object.entries(REGISTER_GROUPS).map(([title, names]) => {
    const rows = names.map((name): Row => {
      const value = registerValue(name, context);
      return {
        name,
        expression: `$${name}`,
        value,
        format: value.type === U32 ? 'word' : undefined,
      };
    });
    const isStale = context.game.abilities.staleFloats && title === 'Floating point';
    return {
      name: title,
      summary: isStale ? 'as last saved; may be out of date' : undefined,
      rows: (page) => Promise.resolve(pageOf(rows, page)),
    };
  });
}
