import { memoize, once } from '../../../../symbols/collections';
import { type Reason, silently } from '../../stops/reason';
import { anotherBuild, blockAt, isThere, seemsThere } from '../block';
import type { Armed, LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';

/** Each costs Dolphin's JIT a little for every instruction that it compiles. */
const MAX_HOOKS = 2048;
/** Other code that runs at one of these addresses must not slow the game for good. */
const MAX_MISSES = 64;

/**
 * Programs at known addresses. Anything can copy one there, DMA included, so where a breakpoint
 * needs no code under it, one waits on each of its functions for the first to run.
 */
export class FixedLoader implements ModuleLoader {
  readonly hookSlots = 0;
  loaded: readonly LoadedModule[] = [];
  private readonly misses = new Map<number, number>();
  private readonly expected = once(() =>
    this.host.build.modules.flatMap((known) =>
      known.address === undefined ? [] : blockAt(known, known.address),
    ),
  );

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {}

  get seesEveryChange(): boolean {
    return !this.host.target.abilities.breakpointsPatchMemory || this.expected().length === 0;
  }

  get whyLate(): string | undefined {
    if (this.seesEveryChange) return undefined;
    const names = this.expected()
      .map(({ name }) => name)
      .join(', ');
    return `On this target, ${names} is seen only when the game stops. To catch its first run, break where the game has copied it.`;
  }

  arm(): Armed {
    const awaited = this.seesEveryChange
      ? this.expected().filter((each) => !this.stayOf(each))
      : [];
    const isWanted = ({ address }: Reason): boolean => (this.misses.get(address) ?? 0) < MAX_MISSES;
    return { hooks: awaited.flatMap((module) => this.hooksOf(module)).filter(isWanted) };
  }

  async refresh(): Promise<void> {
    const { target } = this.host;
    const stays = await Promise.all(
      this.expected().map(async (module) => {
        const stay = this.stayOf(module);
        if (stay) return (await seemsThere(target, stay)) ? stay : [];
        return module.known && (await isThere(target, module))
          ? blockAt(module.known, module.address)
          : [];
      }),
    );
    // A poll and a stop can both have found it.
    this.loaded = stays.flat().map((module) => this.stayOf(module) ?? module);
    this.onChange();
  }

  check(): Promise<void> {
    return this.refresh();
  }

  private stayOf({ known }: LoadedModule): LoadedModule | undefined {
    return this.loaded.find((module) => module.known === known);
  }

  private readonly hooksOf = memoize(({ image, known, address: first }: LoadedModule): Reason[] => {
    const { entry, symbols } = image.program ?? {};
    const named = (symbols?.all ?? []).filter(({ kind }) => kind !== 'object');
    const links = [
      entry,
      ...named
        .toSorted((a, b) => Number(b.global) - Number(a.global))
        .map(({ address }) => address),
    ];
    const addresses = [first, ...links.flatMap((link) => (link && image.toRuntime(link)) ?? [])];
    const inCode = [...new Set(addresses)].filter(
      (at) => at % 4 === 0 && image.sectionAt(at)?.executable,
    );
    return inCode.slice(0, MAX_HOOKS).map((address) =>
      silently(address, async () => {
        await this.refresh();
        if (!known || this.loaded.some((module) => module.known === known)) return;
        this.misses.set(address, (this.misses.get(address) ?? 0) + 1);
        if (!this.host.images.at(address)?.known) this.host.warn(anotherBuild(known));
      }),
    );
  });
}
