// The functions that a name in a call can stand for.
import { memoize, once } from '../../../../symbols/collections';
import { demangle } from '../../../../symbols/demangle';
import { splitSignature, withoutTemplateArguments } from '../../../../symbols/demangle/signature';
import type { Image } from '../../../../symbols/image';
import type { RecordType } from '../../../../symbols/model';
import { typeName, VOID } from '../../../../symbols/model/type-tools';
import { wordsWhere } from '../../code/code-reader';
import { UserError } from '../../game/errors';
import { U32 } from '../../values/builtin-types';
import { type EvaluationContext, currentImage, currentUnit, memoryOf } from '../../values/context';
import {
  isSameRecord,
  recordOf,
  type Subobject,
  findNamedBases,
  findSubobjects,
  subobjectsOf,
} from '../../values/records';
import { type Value, partOf, readPointer } from '../../values/value';
import { vtablePointerOffset } from '../../variables/dynamic-type';
import { followPath } from '../../variables/members';
import { targetOf } from '../../views/containers/parts';
import { qualifiedNames } from '../qualified-names';
import { moduleNamed, nearbyOwners } from '../search-order';
import type { Name } from '../syntax';
import { type Callee, calleesNamed, signatureOf, calleeOfPrototype } from './callee';

const MAX_VTABLE_BYTES = 0x1000;
/** As CodeWarrior names the code that moves `this` from a second base to the whole object. */
const THUNK = /^(?:@-?\d+)+@/;

/** By C++'s rules: the innermost scope that has the name hides the others. */
export function functionsNamed(name: Name, context: EvaluationContext): Callee[] {
  const { images, build } = context.game;
  const [first = '', ...rest] = name.parts;
  const text = name.parts.join('::');
  const module = rest.length > 0 ? moduleNamed(first, context) : undefined;
  const near = nearbyOwners(context).flatMap(({ image }) => image ?? []);
  const searches: [readonly Image[], string][] = [
    [module?.image ? [module.image] : [], rest.join('::')],
    ...near.flatMap((image) =>
      qualifiedNames(name, context).map((whole): [Image[], string] => [[image], whole]),
    ),
  ];
  const inEach = (where: readonly Image[], whole: string): Callee[] =>
    where.flatMap((image) => {
      const isMangled = image.program?.symbols.named(whole).length;
      const found = calleesNamed(`::${whole}`, image, context);
      return found.length === 0 && isMangled ? calleesNamed(whole, image, context) : found;
    });
  for (const [where, whole] of searches) {
    const found = inEach(where, whole);
    if (found.length > 0) return preferOwnFile(found, context);
  }
  const having = build.modulesWithSymbol(module ? rest.join('::') : text);
  const loaded = images.modules.filter((image) => having.some((each) => image.isOf(each)));
  const absent = module ?? (loaded.length === 0 ? having[0] : undefined);
  if (absent && having.length > 0 && !module?.image) {
    throw new UserError(`It is in the module ${absent.name}, which is not loaded.`);
  }
  if (loaded.length > 1) {
    throw new UserError(`More than one module has this name. Write ${loaded[0]?.name}::${text}.`);
  }
  return inEach(loaded, text);
}

/** Statics of one name in several files. */
function preferOwnFile(found: Callee[], context: EvaluationContext): Callee[] {
  const unit = currentUnit(context);
  const isOwn = ({ address = 0 }: Callee): boolean =>
    !!unit && context.game.images.functionAt(address)?.unit === unit;
  const taken = new Set(found.filter(isOwn).map(signatureOf));
  return found.filter((each) => isOwn(each) || !taken.has(signatureOf(each)));
}

/** `object.name` or `object.Base::name`, each with the part of the object that it takes. */
export async function methodsNamed(
  object: Value,
  parts: readonly string[],
  context: EvaluationContext,
): Promise<Callee[]> {
  const record = recordOf(object.type, context);
  const [name = '', qualifier] = parts.toReversed();
  const [start] = qualifier && record ? findNamedBases(record, qualifier, context) : [];
  const root = qualifier ? start?.record : record;
  if (!root) return [];
  const methodsOf = memoize((part: RecordType) => ownMethods(part, name, context));
  const owners = findSubobjects(root, (part) => methodsOf(part).length > 0, context);
  const hides = (derived: Subobject, base: Subobject): boolean =>
    subobjectsOf(derived.record, context).some(
      ({ record: part, path }) => path.length > 0 && isSameRecord(part, base.record),
    );
  const [owner, another] = owners.filter((base) => !owners.some((each) => hides(each, base)));
  if (another) {
    throw new UserError(
      `More than one base of ${typeName(root)} has this name. Write Base::${name}.`,
    );
  }
  if (!owner) return [];
  const part = await followPath(object, [...(start?.path ?? []), ...owner.path], context);
  return methodsOf(owner.record).map((each) => ({ ...each, object: part }));
}

/** A module's classes mostly derive from the main program's, and may have their code in either. */
function ownMethods(record: RecordType, name: string, context: EvaluationContext): Callee[] {
  const { images } = context.game;
  const declared = record
    .methods?.()
    .filter((each) => withoutTemplateArguments(each.name) === name);
  if (!record.name || declared?.length === 0) return [];
  const whole = `${record.name}::${name}`;
  const homes = [...new Set([currentImage(context), ...images.all, ...images.patches])];
  const inCode = once(() => homes.flatMap((image) => calleesNamed(whole, image, context)));
  if (!declared) {
    const isOwn = ({ address = 0 }: Callee): boolean => {
      const [self] = images.functionAt(address)?.body.variables ?? [];
      const owner = self?.name === 'this' && recordOf(targetOf(self.type) ?? VOID, context);
      return !owner || isSameRecord(owner, record);
    };
    return inCode().filter(isOwn);
  }
  return declared.map((prototype) => {
    const callee = calleeOfPrototype(whole, prototype);
    const list = (each: Callee): string => signatureOf({ ...each, name });
    const [address = inCode().find((each) => list(each) === list(callee))?.address] = homes.flatMap(
      (image) =>
        image.program?.symbols
          .named(prototype.linkageName ?? '')
          .flatMap((symbol) => image.toRuntime(symbol.address) ?? []) ?? [],
    );
    return { ...callee, address };
  });
}

/** The function that a virtual call would reach in this object. */
export async function overrideOf(callee: Callee, context: EvaluationContext): Promise<Callee> {
  const { object, vtableOffset, address } = callee;
  const record = object && recordOf(object.type, context);
  const offset = record && vtablePointerOffset(record, context);
  if (!object || offset === undefined || callee.takesThis === false) return callee;
  const isListed = record?.methods !== undefined;
  if (isListed && vtableOffset === undefined) return callee;
  const [{ images }, memory] = [context.game, memoryOf(context)];
  const vtable = await readPointer(partOf(object, U32, offset), context);
  if (vtableOffset !== undefined) {
    const entry = await memory.readWord(vtable + vtableOffset);
    if (entry && images.at(entry)?.sectionAt(entry)?.executable)
      return { ...callee, address: entry };
    throw new UserError('The object has no vtable: it is not constructed, or is corrupt.');
  }

  // DWARF 1 does not say which methods are virtual, but the names of the vtable's entries do.
  const table = images.symbolAt(vtable);
  const length = table ? table.start + table.symbol.size - vtable : 0;
  const bytes = await memory.read(vtable, Math.max(Math.min(length, MAX_VTABLE_BYTES), 0));
  const identity = (linkerName = ''): string => {
    const { components, parameters, isConst } = splitSignature(
      demangle(linkerName.replace(THUNK, '')),
    );
    return [components.at(-1), parameters, isConst].join();
  };
  const nameAt = (entry = 0): string | undefined => images.symbolAt(entry)?.symbol.name;
  const wanted = identity(nameAt(address));
  const isForThisPart = (entry: number): boolean =>
    vtable !== table?.start || !THUNK.test(nameAt(entry) ?? '');
  const [slot] = wordsWhere(
    bytes,
    vtable,
    (entry) => identity(nameAt(entry)) === wanted && isForThisPart(entry),
  );
  return slot ? { ...callee, takesThis: true, address: await memory.readWord(slot) } : callee;
}
