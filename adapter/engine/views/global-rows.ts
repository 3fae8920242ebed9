import type { Image } from '../../../symbols/image';
import { currentImage, type EvaluationContext } from '../values/context';
import { definedValue, defineSymbol, type Owner, ownerOf } from '../variables/definition';
import { type Global, globalsOf } from '../variables/globals';
import { localsOf } from '../variables/locals';
import { type Page, pageOf, type Row, spellName } from './row';

/** More than this are put under headings, since each row costs a look-up and a read. */
const MAX_FLAT = 500;
const GROUP_SIZE = 100;

/** An image's globals and statics by name, under headings like a dictionary's if they are many. */
export function globalRows(image: Image, page: Page, context: EvaluationContext): Promise<Row[]> {
  const owner = ownerOf(image);
  return owner ? rowsOf(globalsOf(owner.program), owner, page, context) : Promise.resolve([]);
}

/** With `qualified`, it means the same in every frame. */
export function globalExpression({ name, rank }: Global, owner: Owner, qualified: boolean): string {
  const bare = spellName(name) + (rank ? `#${rank}` : '');
  return qualified ? `${spellName(owner.name)}::${bare}` : bare;
}

export function globalLabel({ name, rank = 1 }: Global): string {
  return rank > 1 ? `${name} #${rank}` : name;
}

/** Whether the plain name may mean a local, or a member of the class or namespace around. */
export function isShadowed(name: string, { frame }: EvaluationContext): boolean {
  if (!frame) return false;
  return (
    frame.name.includes('::') || localsOf(frame).some(({ variable }) => variable.name === name)
  );
}

function rowsOf(
  globals: readonly Global[],
  owner: Owner,
  page: Page,
  context: EvaluationContext,
): Promise<Row[]> {
  if (globals.length <= MAX_FLAT) {
    const qualified = owner.image?.id !== 0 || currentImage(context).id !== 0;
    const rows = pageOf(globals, page).map(async (global) => {
      const root = !qualified && isShadowed(global.name, context) ? '::' : '';
      return {
        name: globalLabel(global),
        expression: root + globalExpression(global, owner, qualified),
        value: await definedValue(defineSymbol(global.symbol, owner), context),
      };
    });
    return Promise.all(rows);
  }
  let size = GROUP_SIZE;
  while (globals.length > size * GROUP_SIZE) size *= GROUP_SIZE / 10;
  const groups = Array.from({ length: Math.ceil(globals.length / size) }, (_, index): Row => {
    const group = globals.slice(index * size, (index + 1) * size);
    const ends = [group[0], group.at(-1)].map((global) => global && globalLabel(global));
    return { name: ends.join(' … '), rows: (inner) => rowsOf(group, owner, inner, context) };
  });
  return Promise.resolve(pageOf(groups, page));
}
