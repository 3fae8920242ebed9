import { NameMatcher } from '../../../symbols/demangle';
import type {
  FunctionInfo,
  LinkAddress,
  Program,
  Scope,
  SourcePosition,
} from '../../../symbols/model';
import { bodyStart } from '../code/body-start';
import { lineAt } from '../code/line-at';
import { inlinedCallsAt } from '../code/spot';

/** One place in a program that a breakpoint is bound to. */
export interface Site {
  readonly link: LinkAddress;
  readonly position?: SourcePosition;
  /** The function body or inlined call whose frame a hit shows, where that is what was asked for. */
  readonly scope?: Scope;
}

/** Where to stop in a function so that its parameters can be seen. */
export function functionSite(program: Program, owner: FunctionInfo): Site {
  const link = owner.unit.tracksLocations ? owner.entry : bodyStart(program, owner);
  const inlined = inlinedCallsAt(owner, link).at(-1)?.inlined;
  return { link, position: inlined?.callSite ?? lineAt(program, link), scope: owner.body };
}

/** Every overload and every inlined copy of a function, by plain, qualified or mangled name. */
export function functionSites(program: Program, name: string): Site[] {
  const { debug, symbols, sections } = program;
  const isCode = (link: number): boolean =>
    sections.find(({ address, size }) => link >= address && link < address + size)?.executable ??
    // A list can name code that no file has.
    symbols.at(link)?.isPoint === true;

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
