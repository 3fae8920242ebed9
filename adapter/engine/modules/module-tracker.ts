import { groupBy } from '../../../symbols/collections';
import type { Build, KnownModule, Warn } from '../../../symbols/model';
import type { ImageSet } from '../image-set';
import { describeModule, isSameStay, type LoadedModule } from './loaded-module';
import type { ListedModule, ModuleList } from './module-list';

export interface ModuleChange {
  readonly kind: 'load' | 'unload';
  readonly module: LoadedModule;
}

/** Keeps the image set in step with the game's RELs. */
export class ModuleTracker {
  private current: readonly LoadedModule[] = [];
  private readonly known: ReadonlyMap<number, readonly KnownModule[]>;
  private edition = 0;

  constructor(
    build: Build,
    private readonly images: ImageSet,
    /** Replaced when the link is. */
    public list: ModuleList,
    private readonly warn: Warn,
    private readonly onChange: (changes: readonly ModuleChange[]) => void,
  ) {
    this.known = groupBy(build.modules, ({ id }) => id);
  }

  get loaded(): readonly LoadedModule[] {
    return this.current;
  }

  holding(addresses: readonly number[]): LoadedModule[] {
    const images = new Set(addresses.map((address) => this.images.at(address)));
    return this.current.filter(({ image }) => images.has(image));
  }

  /** Answers whether anything has changed. */
  async refresh(): Promise<boolean> {
    const edition = ++this.edition;
    const listed = await this.list.readAll(this.current);
    // A poll can be overtaken by a stop, which knows better.
    return edition === this.edition && this.replace(listed);
  }

  /** Catches a list that the game changed without the OS's functions. */
  async checkEnds(): Promise<void> {
    const { head, tail } = await this.list.readEnds();
    const [first, last] = [this.current[0], this.current.at(-1)];
    if (head !== (first?.address ?? 0) || tail !== (last?.address ?? 0)) await this.refresh();
  }

  /** @param hint The notifier's argument. Early SDKs pass none, so the list has to bear it out. */
  async onLink(hint: number): Promise<void> {
    const [{ tail }, listed] = await Promise.all([this.list.readEnds(), this.list.readOne(hint)]);
    if (listed && tail === hint) this.replace([...this.without(hint), listed]);
    else await this.refresh();
  }

  async onUnlink(hint: number): Promise<void> {
    const at = this.current.findIndex(({ address }) => address === hint);
    const next = at < 0 ? undefined : await this.list.readNext(this.current[at - 1]?.address);
    if (next === (this.current[at + 1]?.address ?? 0)) this.noteUnlinked(hint);
    else await this.refresh();
  }

  noteUnlinked(address: number): void {
    this.replace(this.without(address));
  }

  private without(address: number): LoadedModule[] {
    return this.current.filter((module) => module.address !== address);
  }

  private replace(listed: readonly ListedModule[]): boolean {
    this.edition++;
    const before = new Map(this.current.map((module) => [module.address, module]));
    const loads: ModuleChange[] = [];
    this.current = listed.map((entry) => {
      const old = before.get(entry.address);
      if (old && (old === entry || isSameStay(old, entry))) {
        before.delete(entry.address);
        return old;
      }
      const module = describeModule(entry, this.known.get(entry.id) ?? [], this.warn);
      loads.push({ kind: 'load', module });
      return module;
    });
    const unloads = [...before.values()].map((module): ModuleChange => ({
      kind: 'unload',
      module,
    }));
    if (loads.length + unloads.length === 0) return false;
    this.images.setModules(this.current.map(({ image }) => image));
    this.onChange([...unloads, ...loads]);
    return true;
  }
}
