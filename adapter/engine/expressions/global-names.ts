import { NameMatcher } from '../../../symbols/demangle';
import type { Unit, Variable } from '../../../symbols/model';
import { resolveType } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { currentUnit, type EvaluationContext } from '../values/context';
import { findMembers, recordOf } from '../values/records';
import { constantValue, integerValue } from '../values/value';
import { defineSymbol, type Definition, type Owner } from '../variables/definition';
import { functionStatics, globalsOf, staticAddress, visibleName } from '../variables/globals';
import { qualifiedNames } from './qualified-names';
import { cachedLookUp, moduleNamed, nearbyOwners, ownerOfModule } from './search-order';
import type { Name } from './syntax';

/** A name that is no local and no member of `this`. */
export function findGlobal(name: Name, context: EvaluationContext): Definition | undefined {
  const key = `${name.rooted} ${name.parts.join('::')} ${name.rank}`;
  return cachedLookUp(`value ${key}`, context, () => search(name, context));
}

function search(name: Name, context: EvaluationContext): Definition | undefined {
  const [first = '', ...rest] = name.parts;
  const module = rest.length > 0 ? moduleNamed(first, context) : undefined;
  const inModule = module && searchOwner(module, rest, [rest.join('::')], name.rank, context);
  if (inModule) return inModule;
  const wholeNames = qualifiedNames(name, context);
  for (const owner of nearbyOwners(context)) {
    const found = searchOwner(owner, name.parts, wholeNames, name.rank, context);
    if (found) return found;
  }
  return searchOtherModules(name, context);
}

/** A name that only one module has needs no `module::`. */
function searchOtherModules(
  { parts, rank }: Name,
  context: EvaluationContext,
): Definition | undefined {
  const { build, images } = context.game;
  const having = build.modulesWithSymbol(parts.join('::'));
  const loaded = having.filter((each) => images.modules.some((image) => image.isOf(each)));
  const [module, another] = loaded.length > 0 ? loaded : having;
  if (module && another) {
    throw new UserError(
      `More than one module has this name. Write ${module.name}::${parts.join('::')} or ${another.name}::${parts.join('::')}.`,
    );
  }
  const owner = module && ownerOfModule(module, context);
  return owner && searchOwner(owner, parts, [parts.join('::')], rank, context);
}

function searchOwner(
  owner: Owner,
  parts: readonly string[],
  wholeNames: readonly string[],
  rank: number | undefined,
  context: EvaluationContext,
): Definition | undefined {
  const { program } = owner;
  const name = parts.join('::');
  if (rank !== undefined) {
    const global = globalsOf(program).filter((candidate) => candidate.name === name)[rank - 1];
    return global && defineSymbol(global.symbol, owner);
  }
  const [file = '', ...inFile] = parts;
  if (inFile.length > 0 && /\.\w+$/.test(file)) {
    const variable = variableInFile(file, inFile.join('::'), owner);
    return variable && { owner, variable };
  }
  const unit = context.frame?.located?.program === program ? currentUnit(context) : undefined;
  for (const whole of wholeNames) {
    const variable = pickVariable(whole, owner, unit);
    if (variable) return { owner, variable };
  }
  for (const whole of wholeNames) {
    const constant = findConstant(whole, owner, unit, context);
    if (constant) return constant;
  }
  const [variable] = functionStatics(name, program);
  if (variable) return { owner, variable };
  const symbols = wholeNames.flatMap((whole) => program.symbols.find(`::${whole}`));
  const [symbol, another] =
    program.symbols.named(name).length > 0 ? program.symbols.named(name) : symbols;
  if (symbol?.kind === 'object' && another && another.address !== symbol.address) {
    const global = [symbol, another].find((candidate) => candidate.global);
    if (!global) throw ambiguous(name);
    return defineSymbol(global, owner);
  }
  return symbol && defineSymbol(symbol, owner);
}

/** The current file's own, else the one global, else the only static. */
function pickVariable(
  name: string,
  { program }: Owner,
  unit: Unit | undefined,
): Variable | undefined {
  const own = unit?.variables.find((variable) => visibleName(variable.name) === name);
  const hasHome = ({ location }: Variable): boolean => location.entries.length > 0;
  if (own && (hasHome(own) || own.role === 'static')) return own;
  const all = program.debug.findVariables(name);
  const placed = all.filter(hasHome);
  const global = placed.find(({ role }) => role === 'global');
  if (!global && new Set(placed.map(staticAddress)).size > 1) throw ambiguous(name);
  return global ?? placed[0] ?? all[0];
}

function ambiguous(name: string): UserError {
  return new UserError(
    `More than one file has a static of this name. Write 'file.cpp'::${name} or ${name}#1.`,
  );
}

function variableInFile(file: string, name: string, { program }: Owner): Variable | undefined {
  const normalised = (path: string): string => `/${path.replaceAll('\\', '/').toLowerCase()}`;
  const matcher = new NameMatcher(`::${name}`);
  const declared = program.debug
    .findVariables(name)
    .find(({ declaration }) => normalised(declaration?.file.path ?? '').endsWith(normalised(file)));
  if (declared) return declared;
  // DWARF 1 does not say where a variable is declared, but the file's code leads to its unit.
  for (const source of program.debug.filesNamed(file.replace(/.*[/\\]/, ''))) {
    const [row] = normalised(source.path).endsWith(normalised(file))
      ? program.debug.linesOf(source)
      : [];
    const unit = row && program.debug.functionAt(row.start)?.unit;
    const found = unit?.variables.find((variable) => matcher.matchesQualified(variable.name));
    if (found) return found;
  }
  return undefined;
}

/** An enumerator, or a class's constant that has no storage. */
function findConstant(
  name: string,
  { program }: Owner,
  unit: Unit | undefined,
  context: EvaluationContext,
): Definition | undefined {
  const found = program.debug.findEnumerator(name, unit);
  if (found) return { constant: integerValue(found.type, found.enumerator.value) };
  const split = name.lastIndexOf('::');
  const scope = split > 0 ? program.debug.findType(name.slice(0, split), unit) : undefined;
  if (!scope) return undefined;
  const last = name.slice(split + 2);
  const resolved = resolveType(scope);
  const enumerator = resolved.kind === 'enum' && resolved.enumerators.find((e) => e.name === last);
  if (enumerator) return { constant: integerValue(scope, enumerator.value) };
  const record = recordOf(scope, context);
  const member = record && findMembers(record, last, context)[0]?.member;
  if (!member || !('constant' in member) || !member.constant) return undefined;
  return { constant: constantValue(member.type, member.constant) };
}
