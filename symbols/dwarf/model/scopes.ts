import type { AddressRange, InlinedCall, Scope, Variable } from '../../model';
import { VOID } from '../../model/type-tools';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { rangesOf } from '../entries/lists';
import type { Context } from './context';
import { isImport, readImport } from './imports';
import { sourceUnitOf } from './link-time';
import { bareName, codeName } from './names';
import { readVariable } from './variables';

const BLOCK_TAGS: readonly number[] = [Tag.lexicalBlock, Tag.tryBlock, Tag.catchBlock];

/** The body of a function or of an inlined call, with the blocks inside it. */
export function readBody(entry: Entry, ranges: readonly AddressRange[], context: Context): Scope {
  return readScope(entry, ranges, instantiatedBy(entry, new Set()), context);
}

function readScope(
  entry: Entry,
  ranges: readonly AddressRange[],
  instantiated: ReadonlySet<number>,
  context: Context,
): Scope {
  const own = contentsOf(entry);
  // What the optimiser removed altogether, and statics, are listed in the abstract entry only.
  const abstract = entry.reference(At.abstractOrigin);
  const inherited = abstract ? inheritedFrom(abstract, instantiated) : [];
  const listed = [...own.filter(isVariable), ...inherited];
  if (abstract) {
    const order = new Map(
      listed.map((item) => [item, (item.reference(At.abstractOrigin) ?? item).offset]),
    );
    listed.sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
  }
  const variables = listed.flatMap(
    (item) => readVariable(context.linkTime.placing(item), true, context) ?? [],
  );
  const isParameter = ({ role }: Variable): boolean => role === 'parameter';
  const children = own.filter(isScope).flatMap((child): Scope[] => {
    const covered = rangesOf(child);
    if (!covered[0]) return [];
    if (child.tag !== Tag.inlinedSubroutine)
      return [readScope(child, covered, instantiated, context)];
    return [
      { ...readBody(child, covered, context), inlined: readCall(child, covered[0].start, context) },
    ];
  });
  const imports = [...own, ...(abstract?.children ?? [])].filter(isImport).flatMap(readImport);
  return {
    ranges,
    ...(imports.length > 0 && { imports }),
    variables: [...variables.filter(isParameter), ...variables.filter((v) => !isParameter(v))],
    children,
  };
}

/** Like gdb, this takes the first range's start for the entry: `DW_AT_entry_pc` can lie outside. */
function readCall(call: Entry, entry: number, context: Context): InlinedCall {
  const [file, line, column] = [At.callFile, At.callLine, At.callColumn].map((at) =>
    call.number(at),
  );
  const callSite = context.position(call.unit, file, line, column);
  const returns = call.unit.lazy(VOID, () => context.types.typeOf(call));
  return {
    name: codeName(call) ?? '<inlined>',
    entry,
    unit: context.unitOf(sourceUnitOf(call)),
    ...(callSite && { callSite }),
    get returns() {
      return returns();
    },
  };
}

function isVariable({ tag }: Entry): boolean {
  return tag === Tag.variable || tag === Tag.formalParameter;
}

function isScope({ tag }: Entry): boolean {
  return tag === Tag.inlinedSubroutine || BLOCK_TAGS.includes(tag);
}

/** A scope's children, with parameter packs and blocks that have no addresses opened up. */
function contentsOf(scope: Entry): Entry[] {
  return scope.children.flatMap((child) => {
    const isBare = BLOCK_TAGS.includes(child.tag) && !child.has(At.lowPc) && !child.has(At.ranges);
    return isBare || child.tag === Tag.gnuFormalParameterPack
      ? contentsOf(child).filter((inner) => !hidesOuter(inner))
      : child;
  });
}

/**
 * For what lies in a block that has no code. Its variables are listed with those around it, as gdb
 * lists them, but none may take the name of one that is really in scope.
 */
function hidesOuter(inner: Entry): boolean {
  if (!isVariable(inner) || inner.listOffset(At.location) !== undefined) return false;
  const name = bareName(inner);
  const isNamesake = (other: Entry): boolean => isVariable(other) && bareName(other) === name;
  for (let block = inner.parent; block && BLOCK_TAGS.includes(block.tag); block = block.parent) {
    if (block.parent?.children.some(isNamesake)) return true;
  }
  return false;
}

/** The abstract entries that one copy of a function has concrete entries for. */
function instantiatedBy(scope: Entry, found: Set<number>): Set<number> {
  for (const child of scope.children) {
    if (child.tag === Tag.inlinedSubroutine || child.tag === Tag.subprogram) continue;
    const origin = child.reference(At.abstractOrigin);
    if (origin) found.add(origin.offset);
    instantiatedBy(child, found);
  }
  return found;
}

function inheritedFrom(abstract: Entry, instantiated: ReadonlySet<number>): Entry[] {
  return abstract.children.flatMap((child) => {
    if (instantiated.has(child.offset)) return [];
    if (isVariable(child)) return [child];
    const opens = BLOCK_TAGS.includes(child.tag) || child.tag === Tag.gnuFormalParameterPack;
    return opens ? inheritedFrom(child, instantiated).filter((inner) => !hidesOuter(inner)) : [];
  });
}
