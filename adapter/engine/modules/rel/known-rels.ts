import { groupBy, lastAtOrBefore } from '../../../../symbols/collections';
import type { KnownModule, LinkerSymbol } from '../../../../symbols/model';
import { chooseKnown, describeModule, nameFromCode } from '../linked';
import type { LoadedModule, LoaderHost } from '../module-loader';
import type { ListedModule } from './module-list';

export type LoadedRel = LoadedModule & ListedModule;

/** elf2rel's default. No game has so many of its own. */
const FIRST_MOD_ID = 0x1000;

/** Finds what the build has for a REL in memory. */
export class KnownRels {
  readonly all: readonly KnownModule[];
  private readonly byId: ReadonlyMap<number, readonly KnownModule[]>;
  private readonly withoutId: readonly KnownModule[];

  constructor(private readonly host: LoaderHost) {
    this.all = host.build.modules.filter(({ format }) => format === 'REL');
    this.byId = groupBy(this.all, ({ id }) => id);
    this.withoutId = this.all.filter(({ id }) => id < 0);
  }

  describe(listed: ListedModule): LoadedRel {
    const unknown = { format: 'REL', name: `module ${listed.id}`, warn: this.host.warn } as const;
    return describeModule(listed, this.find(listed), unknown);
  }

  /** Lists name a game's RELs by offset, or by address where a REL always loads at the same one. */
  async withNames(listed: ListedModule): Promise<ListedModule> {
    const { build, target } = this.host;
    const known = this.find(listed);
    const [program, points] = known?.lacksCode
      ? [known.program, pointsOf(known, listed)]
      : [build.main, known?.symbolFile ? [] : pointsWithin(build.main.symbols.all, listed)];
    if (!program || points.length === 0) return listed;
    return { ...listed, fromCode: await nameFromCode(target, listed, program.path, points) };
  }

  private find(listed: ListedModule): KnownModule | undefined {
    const byId = chooseKnown(listed, this.byId.get(listed.id) ?? []);
    if (byId?.symbolFile) return byId;
    // A lone mod that does not fit is another build of it, which is worth a warning.
    const isMod = listed.id >= FIRST_MOD_ID && this.withoutId.length === 1;
    return chooseKnown(listed, this.withoutId) ?? (isMod ? this.withoutId[0] : byId);
  }
}

function pointsOf({ program }: KnownModule, { sections }: ListedModule): LinkerSymbol[] {
  return (program?.sections ?? []).flatMap(({ index, address, size }) => {
    const placed = sections.find((each) => each.index === index);
    const own = program?.symbols.all.filter(
      (each) => each.address >= address && each.address < address + size,
    );
    return placed
      ? (own ?? []).map((each) => ({ ...each, address: each.address - address + placed.start }))
      : [];
  });
}

function pointsWithin(
  symbols: readonly LinkerSymbol[],
  { sections }: ListedModule,
): LinkerSymbol[] {
  const after = (limit: number): number =>
    lastAtOrBefore(symbols, limit - 1, ({ address }) => address) + 1;
  return sections
    .flatMap(({ start, size }) => symbols.slice(after(start), after(start + size)))
    .filter(({ isPoint }) => isPoint);
}
