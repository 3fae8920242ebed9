import { groupBy } from '../../../../symbols/collections';
import type { KnownModule } from '../../../../symbols/model';
import { type Reason, silently } from '../../stops/reason';
import type { LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';
import { describeModule, isSameStay, type LoadedRel } from './describe';
import { type ListedModule, ModuleList } from './module-list';

/**
 * Follows linking and unlinking by the best that the symbols offer: the OS's notifiers, else the
 * linker functions and their returns, else each module's epilog.
 */
export class RelLoader implements ModuleLoader {
  /** Two notifiers, three linkers, one return. */
  readonly hookSlots = 6;
  readonly seesEveryChange: boolean;
  loaded: readonly LoadedRel[] = [];
  private readonly known: ReadonlyMap<number, readonly KnownModule[]>;
  private edition = 0;
  private readonly seesLoads: boolean;
  private readonly notifiers: Reason[] = [];
  private readonly linkers: readonly Reason[];
  /** On the return of the call that has been seen to start and not yet to return. */
  private call?: Reason;

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {
    this.known = groupBy(host.build.modules, ({ id }) => id);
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
    this.linkers = [...links, ...unlinks].map((at) => this.afterCall(at, () => this.refresh()));
    this.seesLoads = this.notifiers.length + links.length > 0;
    this.seesEveryChange = this.notifiers.length + links.length * unlinks.length > 0;
  }

  get whyLate(): string | undefined {
    if (this.seesLoads) return undefined;
    const { accessWhileRunning } = this.host.target.abilities;
    const when = accessWhileRunning ? 'a moment after it loads' : 'only when the game next stops';
    return `The program has no symbols for OSLink, so a module is seen ${when}, too late for its _prolog. Name OSNotifyLink and OSNotifyUnlink in a "symbols" file to catch each load.`;
  }

  arm(isPatched: (module: LoadedModule) => boolean): ReturnType<ModuleLoader['arm']> {
    const patched = this.loaded.filter(isPatched);
    // Linking rewrites the calls between modules, and would mangle a trap word that lay on one.
    const relocatable = patched.filter(({ id, imports }) =>
      imports.some((other) => other !== 0 && other !== id),
    );
    const hooks = [
      ...this.notifiers,
      ...(this.notifiers.length === 0 || relocatable.length > 0 ? this.linkers : []),
      ...(this.seesEveryChange ? [] : this.epilogs(patched)),
      ...(this.call ? [this.call] : []),
    ];
    return { hooks, lifted: this.call && this.linkers.length > 0 ? relocatable : [] };
  }

  disarm(): void {
    this.call = undefined;
  }

  async refresh(): Promise<void> {
    const edition = ++this.edition;
    const listed = await this.list.readAll(this.loaded);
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
    if (listed && tail === hint) this.replace([...this.without(hint), listed]);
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
    const before = new Map(this.loaded.map((module) => [module.address, module]));
    this.loaded = listed.map((entry) => {
      const old = before.get(entry.address);
      if (old && (old === entry || isSameStay(old, entry))) return old;
      return describeModule(entry, this.known.get(entry.id) ?? [], this.host.warn);
    });
    this.onChange();
  }

  /** A trap word must go before its memory is reused, and the epilog is the last sign of that. */
  private epilogs(patched: readonly LoadedRel[]): Reason[] {
    return patched
      .filter(({ epilog }) => epilog !== 0)
      .slice(0, this.hookSlots - 1)
      .map(({ epilog, address }) => this.afterCall(epilog, () => this.noteUnlinked(address)));
  }

  /** One linker function may call another, in which case the outer call is the one to await. */
  private afterCall(address: number, onReturn: () => Promise<void> | void): Reason {
    return silently(address, ({ registers: { lr, gpr } }) => {
      this.call ??= silently(lr, ({ registers }) => {
        if (registers.gpr[1] !== gpr[1]) return;
        this.call = undefined;
        return onReturn();
      });
    });
  }
}
