import type { CallSite, FunctionInfo, LinkAddress, Program } from '../../../symbols/model';
import type { Frame } from './frame';

const MOST_SITES = 200;

/** A function with no debug info, such as `memset`, is known by its address. */
type Callee = FunctionInfo | LinkAddress;

/**
 * The addresses after the jumps by which `caller`'s call came to be in `callee`, innermost first.
 * As in gdb, where several routes are possible only what they all share is given.
 */
export function tailCallsBetween(callee: Frame, caller: Frame): number[] {
  const { located } = caller;
  if (!located || located.image !== callee.located?.image) return [];
  const { symbols } = located.program;
  const goal = callee.function ?? symbols.at(callee.located.link)?.address;
  if (goal === undefined) return [];
  const returnAddress = caller.pc - located.slide;
  const site = caller.function?.callSites.find((call) => call.returnAddress === returnAddress);
  const routes =
    site && caller.function ? routesTo(goal, site, caller.function, located.program) : [];
  return shared(routes)
    .flatMap((jump) => located.image.toRuntime(jump.returnAddress) ?? [])
    .reverse();
}

/** Every chain of tail calls from a site to `goal`; none if one of them cannot be followed. */
function routesTo(
  goal: Callee,
  first: CallSite,
  caller: FunctionInfo,
  program: Program,
): CallSite[][] {
  const routes: CallSite[][] = [];
  let visited = 0;
  const follow = (site: CallSite, from: FunctionInfo, route: CallSite[]): boolean => {
    const target = targetOf(site, from, program);
    if (target === undefined || ++visited > MOST_SITES) return false;
    if (target === goal) return routes.push(route) > 0;
    if (typeof target === 'number') return false;
    return target.callSites
      .filter((next) => next.isTailCall && !route.includes(next))
      .every((next) => follow(next, target, [...route, next]));
  };
  return follow(first, caller, []) ? routes : [];
}

/** Of static functions with one name, a call means the one in its own file. */
function targetOf(
  { callee, calleeAddress }: CallSite,
  from: FunctionInfo,
  { symbols, debug }: Program,
): Callee | undefined {
  if (calleeAddress !== undefined) return debug.functionAt(calleeAddress);
  const named = callee === undefined ? [] : symbols.named(callee);
  const own = named.find(({ address }) => debug.functionAt(address)?.unit === from.unit);
  const symbol = own ?? named.find(({ global }) => global);
  return symbol && (debug.functionAt(symbol.address) ?? symbol.address);
}

function shared([first = [], ...others]: CallSite[][]): CallSite[] {
  const countShared = (end: (index: number) => number): number => {
    const agree = (index: number): boolean =>
      others.every((other) => other.at(end(index)) === first.at(end(index)));
    let count = 0;
    while (count < first.length && agree(count)) count++;
    return count;
  };
  const head = countShared((index) => index);
  const tail = countShared((index) => -1 - index);
  return first.filter((_, index) => index < head || index >= first.length - tail);
}
