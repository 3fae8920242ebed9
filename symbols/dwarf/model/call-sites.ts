import type { ByteReader } from '../../bytes/byte-reader';
import {
  COUNT_REGISTER,
  FIRST_PARAMETER_KEY,
  type CallSite,
  type Location,
  type Home,
} from '../../model';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { rangesOf } from '../entries/lists';
import { evaluateArgument } from '../expressions/evaluate';
import { readOperations } from '../expressions/operations';
import { linkageName, qualifiedName } from './names';

/** The calls of a function and of all that is inlined into it, in DWARF 5's form or GCC's older one. */
export function readCallSites(scope: Entry): CallSite[] {
  return scope.children.flatMap((child) => {
    if (child.tag === Tag.callSite || child.tag === Tag.gnuCallSite)
      return readCallSite(child) ?? [];
    return child.tag === Tag.subprogram ? [] : readCallSites(child);
  });
}

function readCallSite(site: Entry): CallSite | undefined {
  const returnAddress = site.address(At.callReturnPc) ?? site.address(At.lowPc);
  if (returnAddress === undefined) return undefined;
  const target = site.reference(At.callOrigin) ?? site.reference(At.abstractOrigin);
  const callee = target && (linkageName(target) ?? qualifiedName(target));
  const [code] = target ? rangesOf(target) : [];
  const pointer = site.block(At.callTarget) ?? site.block(At.gnuCallSiteTarget);
  return {
    returnAddress,
    isTailCall: site.flag(At.callTailCall) || site.flag(At.gnuTailCall),
    ...(callee !== undefined && { callee }),
    ...(code && { calleeAddress: code.start }),
    ...(pointer && { pointer: valueOf(pointer, site, COUNT_REGISTER) }),
    arguments: site.children.flatMap(readArgument),
  };
}

function readArgument(entry: Entry): CallSite['arguments'] {
  const register = registerOf(entry);
  const code = entry.block(At.callValue) ?? entry.block(At.gnuCallSiteValue);
  if (register === undefined || !code) return [];
  return [{ register, value: valueOf(code, entry, register) }];
}

function valueOf(code: ByteReader, { unit }: Entry, register: number): Location {
  const place: Home = {
    kind: 'computed',
    evaluate: (host) => evaluateArgument({ code, unit }, register, host),
  };
  return { entries: [{ place }], coarse: false };
}

/** Nothing for an argument on the stack. */
function registerOf(argument: Entry): number | undefined {
  const code = argument.block(At.location);
  if (!code) {
    const parameter = argument.reference(At.callParameter) ?? argument.reference(At.abstractOrigin);
    return parameter && FIRST_PARAMETER_KEY + parameter.offset;
  }
  const [first, ...rest] = readOperations(code, argument.unit);
  return first?.op === 'register' && rest.length === 0 ? first.register : undefined;
}
