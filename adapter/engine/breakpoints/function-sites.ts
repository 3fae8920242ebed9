import { NameMatcher } from '../../../symbols/demangle';
import type { Program, Scope } from '../../../symbols/model';
import { lineAt } from '../stack/line-at';
import { functionSite, type Site } from './site';

/** Every overload and every inlined copy of a function, by plain, qualified or mangled name. */
export function functionSites(program: Program, name: string): Site[] {
  const { debug, symbols, sections } = program;
  const isCode = (link: number): boolean =>
    sections.some(
      ({ executable, address, size }) => executable && link >= address && link < address + size,
    );

  const linked = symbols
    .find(name)
    .filter(({ kind, address }) => kind !== 'object' && isCode(address))
    .flatMap(({ address }): Site[] => {
      const owner = debug.functionAt(address);
      if (owner?.entry === address) return [functionSite(program, owner)];
      // The rarely run part of a function, which GCC moves out under a symbol of its own.
      const isColdPart = owner?.ranges.some(({ start }) => start === address);
      return isColdPart ? [] : [{ link: address, position: lineAt(program, address) }];
    });
  // Only linker names tell overloads apart.
  if (linked.length > 0 && name.replace('operator()', '').includes('(')) return linked;
  const described = debug.findFunctions(name).map((owner) => functionSite(program, owner));
  const matcher = new NameMatcher(name);
  const inlined = debug
    .findInliners(name)
    .flatMap(({ body }) => inlinedSites(program, body, matcher));
  return [
    ...new Map([...inlined, ...described, ...linked].map((site) => [site.link, site])).values(),
  ];
}

function inlinedSites(program: Program, scope: Scope, matcher: NameMatcher): Site[] {
  const link = scope.ranges[0]?.start;
  const inner = scope.children.flatMap((child) => inlinedSites(program, child, matcher));
  if (link === undefined || !scope.inlined || !matcher.matchesQualified(scope.inlined.name))
    return inner;
  return [{ link, position: lineAt(program, link), scope }, ...inner];
}
