import { type Reason, silently } from '../../stops/reason';
import { AwaitedCall } from '../awaited-call';
import { isSameStay } from '../linked';
import type { Armed, LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';
import { findLinkers } from './find-linkers';
import { KnownRels, type LoadedRel } from './known-rels';
import { type ListedModule, ModuleList } from './module-list';

/** Two notifiers, three linkers, one return. */
const HOOK_SLOTS = 6;
const MAX_LINKERS = 3;
/** A mod's prolog, one function of its that hooks, and the return from either. */
const GUARD_SLOTS = 3;

/**
 * Follows linking and unlinking by the best that the symbols offer: the OS's notifiers, else the
 * linker functions and their returns, which can be found without symbols, else each module's epilog.
 */
export class RelLoader implements ModuleLoader {
  readonly hookSlots: number;
  readonly seesEveryChange: boolean;
  loaded: readonly LoadedRel[] = [];
  private readonly known: KnownRels;
  private byAddress = new Map<number, LoadedRel>();
  private edition = 0;
  private readonly hasMods: boolean;
  private readonly seesLoads: boolean;
  private readonly notifiers: Reason[] = [];
  private readonly linkers: readonly Reason[];
  private readonly linking = new AwaitedCall();
  private readonly hooking = new AwaitedCall();

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {
    this.known = new KnownRels(host);
    this.hasMods = this.known.all.some(({ isMod }) => isMod);
    this.hookSlots = HOOK_SLOTS + (this.hasMods ? GUARD_SLOTS : 0);
    const found = (...names: string[]): number[] =>
      names.flatMap((name) => host.images.addressOf(name) ?? []);
    const [link, unlink] = found('OSNotifyLink', 'OSNotifyUnlink');
    // A linker that folds identical functions leaves no way to tell the two apart.
    if (link !== undefined && unlink !== undefined && link !== unlink) {
      this.notifiers = [
        silently(link, ({ registers }) => this.onLink(registers.gpr[3])),
        silently(unlink, ({ registers }) => this.onUnlink(registers.gpr[3])),
      ];
    }
    const [links, unlinks] = [found('OSLink', 'OSLinkFixed'), found('OSUnlink')];
    const areNamed = this.notifiers.length + links.length * unlinks.length > 0;
    // A program that has its symbols and no REL of its own is spared the search.
    const mayLoad = this.known.all.length > 0 || !host.build.main.hasDebugInfo;
    const byCode = !areNamed && mayLoad ? findLinkers(host.images) : [];
    const areFound = byCode.length > 0 && byCode.length <= MAX_LINKERS;
    const linkers = areFound ? byCode : [...links, ...unlinks];
    this.linkers = linkers.map((at) => this.linking.from(at, () => this.refresh()));
    this.seesEveryChange = areNamed || areFound;
    this.seesLoads = this.seesEveryChange || links.length > 0;
  }

  get isAlwaysArmed(): boolean {
    return this.hasMods && this.host.target.abilities.breakpointsPatchMemory;
  }

  get whyLate(): string | undefined {
    const isAboutOthers = this.known.all.length === 0 && this.host.build.modules.length > 0;
    if (this.seesLoads || isAboutOthers) return undefined;
    const { accessWhileRunning } = this.host.target.abilities;
    const when = accessWhileRunning ? 'a moment after it loads' : 'only when the game next stops';
    return `The program has no symbols for OSLink, and its code was not found, so a module is seen ${when}, too late for its _prolog. Name OSNotifyLink and OSNotifyUnlink in a "symbols" file to catch each load.`;
  }

  arm(isPatched: (module: LoadedModule) => boolean): Armed {
    const patched = this.loaded.filter(isPatched);
    // Linking rewrites the calls between modules, and would mangle a trap word that lay on one.
    const relocatable = patched.filter(({ id, imports }) =>
      imports.some((other) => other !== 0 && other !== id),
    );
    const hooks = [
      ...this.notifiers,
      ...(this.notifiers.length === 0 || relocatable.length > 0 ? this.linkers : []),
      ...(this.seesEveryChange ? [] : this.epilogs(patched)),
      ...this.linking.hooks,
    ];
    const mods = this.isAlwaysArmed ? this.loaded.filter(({ known }) => known?.isMod) : [];
    const holds = (modules: readonly LoadedRel[], address: number): boolean =>
      modules.some(({ image }) => image.sectionAt(address));
    // A hook copies the word that it replaces, so no trap may lie in the game meanwhile.
    if (this.hooking.pending) return { hooks: this.hooking.hooks, lifts: (at) => !holds(mods, at) };
    const isLinking = this.linking.pending !== undefined && this.linkers.length > 0;
    return {
      hooks: [...hooks, ...this.hookingStarts(mods)],
      lifts: isLinking ? (at) => holds(relocatable, at) : undefined,
    };
  }

  disarm(): void {
    this.linking.pending = this.hooking.pending = undefined;
  }

  async refresh(): Promise<void> {
    const edition = ++this.edition;
    const all = await this.list.readAll(this.loaded);
    const listed = await Promise.all(
      all.map(async (entry) => this.stayOf(entry) ?? this.known.withNames(entry)),
    );
    // A poll can be overtaken by a stop, which knows better.
    if (edition === this.edition) this.replace(listed);
  }

  async check(): Promise<void> {
    const { head, tail } = await this.list.readEnds();
    const [first, last] = [this.loaded[0], this.loaded.at(-1)];
    if (head !== (first?.address ?? 0) || tail !== (last?.address ?? 0)) await this.refresh();
  }

  /** @param hint The notifier's argument. Early SDKs pass none, so the list has to bear it out. */
  private async onLink(hint = 0): Promise<void> {
    const [{ tail }, listed] = await Promise.all([this.list.readEnds(), this.list.readOne(hint)]);
    if (listed && tail === hint)
      this.replace([...this.without(hint), await this.known.withNames(listed)]);
    else await this.refresh();
  }

  private async onUnlink(hint = 0): Promise<void> {
    const at = this.loaded.findIndex(({ address }) => address === hint);
    const next = at < 0 ? undefined : await this.list.readNext(this.loaded[at - 1]?.address);
    if (next === (this.loaded[at + 1]?.address ?? 0)) this.noteUnlinked(hint);
    else await this.refresh();
  }

  private noteUnlinked(address: number): void {
    this.replace(this.without(address));
  }

  private get list(): ModuleList {
    return new ModuleList(this.host.target);
  }

  private without(address: number): LoadedRel[] {
    return this.loaded.filter((module) => module.address !== address);
  }

  private replace(listed: readonly ListedModule[]): void {
    this.edition++;
    this.loaded = listed.map((entry) => this.stayOf(entry) ?? this.known.describe(entry));
    this.byAddress = new Map(this.loaded.map((module) => [module.address, module]));
    this.onChange();
  }

  private stayOf(entry: ListedModule): LoadedRel | undefined {
    const old = this.byAddress.get(entry.address);
    return old && (old === entry || isSameStay(old, entry)) ? old : undefined;
  }

  /** A trap word must go before its memory is reused, and the epilog is the last sign of that. */
  private epilogs(patched: readonly LoadedRel[]): Reason[] {
    return patched
      .filter(({ epilog }) => epilog !== 0)
      .slice(0, HOOK_SLOTS - 1)
      .map(({ epilog, address }) => this.linking.from(epilog, () => this.noteUnlinked(address)));
  }

  /** Where the newest mod hooks the game. Other mods may have been linked meanwhile. */
  private hookingStarts(mods: readonly LoadedRel[]): Reason[] {
    const { prolog = 0, image } = mods.at(-1) ?? {};
    const hooker = image?.program?.symbols.all.find(
      ({ kind, name }) => kind === 'function' && /hookInstruction/.test(name),
    );
    return [prolog, hooker && image?.toRuntime(hooker.address)].flatMap((at) =>
      at ? this.hooking.from(at, () => this.refresh()) : [],
    );
  }
}
