// What is known of a function that might be called.
import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import { demangle, qualifiedName } from '../../../../symbols/demangle';
import { splitSignature } from '../../../../symbols/demangle/signature';
import type { Image } from '../../../../symbols/image';
import type { FunctionType, Prototype, Type } from '../../../../symbols/model';
import { typeName } from '../../../../symbols/model/type-tools';
import { codeOnDisk } from '../../code/code-reader';
import { hex32 } from '../../game/words';
import type { EvaluationContext } from '../../values/context';
import type { Value } from '../../values/value';
import { isReadNext } from '../../variables/return-value';
import { splitList, targetOf, typeSpelled } from '../../views/containers/parts';

/** GCC's altered copies of a function, whose arguments are not the declared ones. */
const COPY = /\.(?:constprop|isra|part|cold)\b/;
/** `bne cr1`, by which a function with `...` skips saving the float registers. */
const TESTS_FOR_FLOATS = 0x4086;
const PROLOGUE_WORDS = 32;

export interface Callee {
  readonly name: string;
  readonly parameters: readonly Type[];
  readonly variadic: boolean;
  /** Absent where it has no debug info. */
  readonly returns?: Type;
  /** Absent where the build has no code for it, or has yet to look in a vtable. */
  readonly address?: number;
  /** Absent where nothing tells a static method from one that ignores `this`. */
  readonly takesThis?: boolean;
  readonly isConst?: boolean;
  readonly vtableOffset?: number;
  /** The part of an object that it is a method of. */
  readonly object?: Value;
}

export function calleeOfType(name: string, type: FunctionType, address?: number): Callee {
  const { parameters, variadic, returns } = type;
  return { name, parameters, variadic, returns, address, takesThis: false };
}

export function calleeOfPrototype(name: string, prototype: Prototype, address?: number): Callee {
  const { type, self, vtableOffset } = prototype;
  const isConst = isConstant(targetOf(self));
  return { ...calleeOfType(name, type, address), takesThis: !!self, isConst, vtableOffset };
}

export function isConstant(type: Type | undefined): boolean {
  return !!type && /^const /.test(typeName(type));
}

/** The functions of these names in an image. */
export function calleesNamed(name: string, image: Image, context: EvaluationContext): Callee[] {
  return (image.program?.symbols.find(name) ?? []).flatMap((symbol) => {
    const address = image.toRuntime(symbol.address);
    const isCode = symbol.kind !== 'object' && !COPY.test(symbol.name);
    return isCode && address !== undefined ? calleeAt(address, context, symbol.name) : [];
  });
}

/** From its debug info, else its mangled name. With neither, it takes any arguments. */
export function calleeAt(address: number, context: EvaluationContext, linkerName?: string): Callee {
  const { images } = context.game;
  linkerName ??= images.symbolAt(address)?.symbol.name ?? hex32(address);
  const name = qualifiedName(linkerName);
  const found = images.functionAt(address);
  const isItsEntry = found?.entry === images.locate(address)?.link;
  const info = isItsEntry && found?.unit.language !== 'assembly' ? found : undefined;
  const prototype = info?.prototype?.();
  if (prototype) return calleeOfPrototype(name, prototype, address);

  const listed = info?.body.variables.filter(({ role }) => role === 'parameter') ?? [];
  const hasThis = listed[0]?.name === 'this';
  const types = listed.slice(Number(hasThis)).map(({ type }) => type);
  const { parameters: list, isConst, components } = splitSignature(demangle(linkerName));
  const spellings = splitList(list ?? '').filter((each) => each !== 'void');
  const spelled = spellings.filter((each) => each !== '...');
  // CodeWarrior leaves out the parameters that have no name, and an unused `this`.
  const parameters =
    list === undefined || spelled.length === types.length
      ? types
      : spelled.map((each) => typeSpelled(each, context) ?? unknownType(each));
  const variadic =
    list === undefined ? !info || testsForFloats(address, context) : spellings.includes('...');
  const isFree = components.length === 1 || (!!info && readsFirstArgument(address, context));
  const takesThis = hasThis || isConst || (isFree ? false : undefined);
  return { name, address, parameters, variadic, returns: info?.returns, isConst, takesThis };
}

function unknownType(name: string): Type {
  const parts = { bases: [], members: [], staticMembers: [] };
  return { kind: 'record', keyword: 'struct', name, size: 0, complete: false, ...parts };
}

function testsForFloats(address: number, { game }: EvaluationContext): boolean {
  const code = codeOnDisk(game.images);
  for (let at = address; at < address + 4 * PROLOGUE_WORDS; at += 4) {
    const word = code(at) ?? 0;
    const branch = decodeBranch(word, at);
    if (branch && !branch.links) return word >>> 16 === TESTS_FOR_FLOATS;
  }
  return false;
}

/** A `this` that is used is listed, so where none is, whatever reads r3 is no method. */
function readsFirstArgument(address: number, { game }: EvaluationContext): boolean {
  return isReadNext(codeOnDisk(game.images), address, 3);
}

export function signatureOf({ name, parameters, variadic, isConst }: Callee): string {
  const list = [...parameters.map(typeName), ...(variadic ? ['...'] : [])];
  return `${name}(${list.join(', ')})${isConst ? ' const' : ''}`;
}
