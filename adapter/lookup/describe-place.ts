import { demangle } from '../../symbols/demangle';
import type {
  Build,
  KnownModule,
  LinkAddress,
  LinkerSymbol,
  Program,
  SourcePosition,
  SourceResolver,
} from '../../symbols/model';
import { lineAt } from '../engine/code/line-at';
import { inlinedCallsAt } from '../engine/code/spot';
import type { Place, PlaceSource } from './place';

/** The main program, or a module with its program. */
export interface Home {
  readonly program: Program;
  readonly module?: KnownModule;
}

/** What makes an address in the game of a link address, where that is known without a game. */
export function slideOf({ program, module }: Home): number | undefined {
  if (!module) return 0;
  return module.address === undefined
    ? undefined
    : module.address - (program.sections[0]?.address ?? 0);
}

interface PlaceHints {
  /** Of several names for the address, the one that was asked for. */
  readonly symbol?: LinkerSymbol;
  /** The address follows a call, and it is the call's line that matters. */
  readonly afterCall?: boolean;
}

export function describePlace(
  build: Build,
  { program, module }: Home,
  address: LinkAddress,
  hints: PlaceHints = {},
): Place {
  const slide = slideOf({ program, module });
  const inside = hints.afterCall ? address - 4 : address;
  const symbol = hints.symbol ?? program.symbols.at(inside);
  const section = program.sections.find((s) => inside >= s.address && inside < s.address + s.size);
  const owner = section?.executable ? program.debug.functionAt(inside) : undefined;
  const calls = (owner ? inlinedCallsAt(owner, inside) : []).flatMap((s) => s.inlined ?? []);
  const position = section?.executable
    ? lineAt(program, inside)
    : symbol && declarationOf(program, symbol);
  return {
    address: slide === undefined ? undefined : address + slide,
    module: module && { id: module.id, name: module.name },
    section: section && { name: section.name, offset: address - section.address },
    symbol: symbol && {
      name: demangle(symbol.name),
      linkerName: symbol.name,
      kind: symbol.kind,
      offset: address - symbol.address,
      size: symbol.size,
    },
    source: position && sourceOf(build.sources, position),
    inlined:
      calls.length > 0
        ? calls.map(({ name, callSite }) => ({
            name,
            callSite: callSite && sourceOf(build.sources, callSite),
          }))
        : undefined,
  };
}

export function sourceOf(sources: SourceResolver, { file, line }: SourcePosition): PlaceSource {
  return { file: sources.toLocal(file) ?? file.path, line };
}

function declarationOf(program: Program, symbol: LinkerSymbol): SourcePosition | undefined {
  if (symbol.kind !== 'object') return undefined;
  return program.debug.findVariables(demangle(symbol.name), symbol.address).find(({ location }) => {
    const place = location.entries[0]?.place;
    return place?.kind === 'static' && place.address === symbol.address;
  })?.declaration;
}
