import type { CallSite, FunctionInfo, Program } from '../../../symbols/model';
import type { Frame } from './frame';

const MOST_SITES = 200;

/**
 * The addresses after the jumps by which `caller`'s call came to be in `callee`, innermost first.
 * As in gdb, where several routes are possible only what they all share is given.
 */
export function tailCallsBetween(callee: Frame, caller: Frame): number[] {
  const { located } = caller;
  const goal = callee.function;
  if (!located || !goal || located.image !== callee.located?.image) return [];
  const returnAddress = caller.pc - located.slide;
  const site = caller.function?.callSites.find((call) => call.returnAddress === returnAddress);
  const routes = site ? routesTo(goal, site, located.program) : [];
  return shared(routes)
    .flatMap((jump) => located.image.toRuntime(jump.returnAddress) ?? [])
    .reverse();
}

/** Every chain of tail calls from a site to `goal`; none if one of them cannot be followed. */
function routesTo(goal: FunctionInfo, first: CallSite, program: Program): CallSite[][] {
  const routes: CallSite[][] = [];
  let visited = 0;
  const follow = (site: CallSite, route: CallSite[]): boolean => {
    const target = targetOf(site, program);
    if (!target || ++visited > MOST_SITES) return false;
    if (target === goal) return routes.push(route) > 0;
    return target.callSites
      .filter((next) => next.isTailCall && !route.includes(next))
      .every((next) => follow(next, [...route, next]));
  };
  return follow(first, []) ? routes : [];
}

function targetOf({ callee }: CallSite, { symbols, debug }: Program): FunctionInfo | undefined {
  const [symbol, namesake] = callee === undefined ? [] : symbols.named(callee);
  return symbol && !namesake ? debug.functionAt(symbol.address) : undefined;
}

function shared([first = [], ...others]: CallSite[][]): CallSite[] {
  const isShared = (end: (index: number) => number): number => {
    const agree = (index: number): boolean =>
      others.every((other) => other.at(end(index)) === first.at(end(index)));
    let count = 0;
    while (count < first.length && agree(count)) count++;
    return count;
  };
  const head = isShared((index) => index);
  const tail = isShared((index) => -1 - index);
  return first.filter((_, index) => index < head || index >= first.length - tail);
}
