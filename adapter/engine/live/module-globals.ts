import type { LinkerSymbol, Program, SourcePosition } from '../../../symbols/model';
import { UserError } from '../game/errors';
import type { Debugger } from '../session/debugger';
import { type Owner, ownerOf } from '../variables/definition';
import { globalsOf, variableOf } from '../variables/globals';
import { globalExpression, globalLabel } from '../views/global-rows';
import { type Page, pageOf } from '../views/row';

export interface ListedGlobal {
  readonly name: string;
  readonly expression: string;
  readonly address?: number;
  readonly size: number;
  readonly declaration?: Pick<SourcePosition, 'file'> & { readonly line?: number };
}

/** The globals and statics of a module, loaded or not, or with id 0 of the main program. */
export function moduleGlobals(
  { images, build }: Debugger,
  id: number,
  page: Page,
): { total: number; globals: ListedGlobal[] } {
  const image = images.all.find((candidate) => candidate.id === id);
  const known = build.modules.find((module) => module.id === id);
  if (!image && !known) throw new UserError(`The game has no module ${id}.`);
  const owner: Owner | undefined = image
    ? ownerOf(image)
    : known?.program && { name: known.name, program: known.program };
  if (!owner) return { total: 0, globals: [] };
  const all = globalsOf(owner.program);
  const globals = pageOf(all, page).map((global) => ({
    name: globalLabel(global),
    expression: globalExpression(global, owner, true),
    address: image?.toRuntime(global.symbol.address),
    size: global.symbol.size,
    declaration: declarationOf(global.symbol, owner.program, id !== 0),
  }));
  return { total: all.length, globals };
}

/** DWARF 1 gives no line, but a module's units are few enough to search for the file. */
function declarationOf(
  symbol: LinkerSymbol,
  program: Program,
  isModule: boolean,
): ListedGlobal['declaration'] {
  const variable = variableOf(symbol, program);
  if (!variable || variable.declaration || !isModule) return variable?.declaration;
  const unit = [...program.debug.units()].find(({ variables }) => variables.includes(variable));
  return unit && { file: unit.file };
}
