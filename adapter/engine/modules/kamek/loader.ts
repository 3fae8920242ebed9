import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import { memoize } from '../../../../symbols/collections';
import { versionsFor } from '../../../../symbols/maps/versions';
import type { Hook, HookSet, KnownModule, RunningGame } from '../../../../symbols/model';
import { readGame } from '../../game/disc-header';
import { wordOf } from '../../game/words';
import { anotherBuild, blockAt, isThere, seemsThere } from '../block';
import { isGameAddress } from '../linked';
import type { Armed, LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';

/** Another mod or a cheat may have taken one over. */
const WITNESSES = 3;

/**
 * Kamek's and Newer's loaders put their code on a heap and keep no record of where. But they point
 * hooks at it, after the copy and before the constructors, so a write to one tells both when and where.
 */
export class KamekLoader implements ModuleLoader {
  readonly hookSlots = 0;
  loaded: readonly LoadedModule[] = [];
  private readonly known: readonly KnownModule[];
  private game: RunningGame = {};

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {
    this.known = host.build.modules.filter(
      ({ hookSets, address }) => hookSets && address === undefined,
    );
  }

  get seesEveryChange(): boolean {
    return this.known.length === 0 || this.host.target.abilities.watchpoints;
  }

  get whyLate(): string | undefined {
    if (this.seesEveryChange) return undefined;
    const { whyLimited = '' } = this.host.target.abilities;
    return `Without data breakpoints, a Kamek module is seen too late for its constructors. ${whyLimited}`.trim();
  }

  arm(): Armed {
    const awaited = this.seesEveryChange ? this.known.filter((known) => !this.stayOf(known)) : [];
    const first = awaited.flatMap((known) =>
      this.versionsOf(known).flatMap((set) => this.witnessesOf(set)[0] ?? []),
    );
    const watched = first.map(({ address }) => address).filter(isGameAddress);
    return { hooks: [], watched, onWrite: () => this.refresh(true) };
  }

  /** @param isLoading A hook has just been written, so code that it leads to must be the module. */
  async refresh(isLoading = false): Promise<void> {
    if (this.known.length === 0) return;
    if (this.game.id === undefined) this.game = await readGame(this.host.target);
    const stays = await Promise.all(this.known.map((known) => this.find(known, isLoading)));
    this.loaded = stays.flatMap((module) => module ?? []);
    this.onChange();
  }

  check(): Promise<void> {
    return this.loaded.length > 0 || !this.seesEveryChange ? this.refresh() : Promise.resolve();
  }

  private async find(known: KnownModule, isLoading: boolean): Promise<LoadedModule | undefined> {
    const { target, warn, images } = this.host;
    const [stay, versions] = [this.stayOf(known), this.versionsOf(known)];
    const [bases, isStaying] = await Promise.all([
      Promise.all(
        versions.flatMap((set) => this.witnessesOf(set)).map((hook) => this.baseBy(hook)),
      ),
      stay && seemsThere(target, stay),
    ]);
    if (stay && isStaying && bases.includes(stay.address)) return stay;
    for (const base of new Set(bases)) {
      const module = base === undefined ? undefined : blockAt(known, base);
      if (!module || !(await isThere(target, module))) continue;
      // A poll and a stop can both have found it.
      const now = this.stayOf(known);
      return now?.address === base ? now : module;
    }
    const [written] = versions.length === 1 ? bases : [];
    if (isLoading && written !== undefined && !images.at(written)?.sectionAt(written)?.executable)
      warn(anotherBuild(known));
    return undefined;
  }

  private async baseBy({ address, kind, offset }: Hook): Promise<number | undefined> {
    const bytes = await this.host.target.readMemory(address, 4);
    const word = bytes ? wordOf(bytes) : 0;
    const to = kind === 'pointer' ? word : decodeBranch(word, address)?.target;
    // Newer first writes a branch to itself.
    const base = typeof to === 'number' && to !== address ? to - offset : NaN;
    return base % 4 === 0 && isGameAddress(base) ? base : undefined;
  }

  private stayOf(known: KnownModule): LoadedModule | undefined {
    return this.loaded.find((module) => module.known === known);
  }

  /** All of them, for a game that has no id or an unheard-of one. */
  private versionsOf({ hookSets = [] }: KnownModule): readonly HookSet[] {
    const { id, revision } = this.game;
    const names = id
      ? versionsFor(
          hookSets.map(({ version }) => version),
          id,
          revision,
        )
      : [];
    return names.length > 0 ? hookSets.filter(({ version }) => names.includes(version)) : hookSets;
  }

  /** The lowest lie in the DOL. Those in a REL are written only once that is there. */
  private readonly witnessesOf = memoize(({ hooks }: HookSet): Hook[] =>
    hooks.toSorted((a, b) => a.address - b.address).slice(0, WITNESSES),
  );
}
