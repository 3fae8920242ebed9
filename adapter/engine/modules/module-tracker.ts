import { FixedLoader } from './fixed/loader';
import { GeckoLoader } from './gecko/loader';
import { KamekLoader } from './kamek/loader';
import { LoggedLoader } from './logged/loader';
import type { LoadedModule, LoaderHost, LoaderKind, ModuleLoader } from './module-loader';
import { RelLoader } from './rel/loader';
import { RsoLoader } from './rso/loader';

export const LOADERS: readonly LoaderKind[] = [
  RelLoader,
  RsoLoader,
  KamekLoader,
  FixedLoader,
  GeckoLoader,
  LoggedLoader,
];

export interface ModuleChange {
  readonly kind: 'load' | 'unload';
  readonly module: LoadedModule;
}

/** Keeps the image set in step with what every loader has loaded. */
export class ModuleTracker {
  loaded: readonly LoadedModule[] = [];
  readonly loaders: readonly ModuleLoader[];
  /** Something other than a breakpoint has to hear of each load. */
  isNeeded = false;
  /** Shares the round trip of each check, and is given the loaders' part of it. */
  alsoCheck?: (loaders: Promise<unknown>) => Promise<void>;
  onChange?: (changes: readonly ModuleChange[]) => void;

  constructor(
    private readonly host: LoaderHost,
    kinds: readonly LoaderKind[],
  ) {
    this.loaders = kinds.map((Loader) => new Loader(host, () => this.update()));
  }

  get hookSlots(): number {
    return this.loaders.reduce((sum, { hookSlots }) => sum + hookSlots, 0);
  }

  get seesEveryChange(): boolean {
    return this.loaders.every(({ seesEveryChange }) => seesEveryChange);
  }

  async refresh(): Promise<void> {
    await Promise.all(this.loaders.map((loader) => loader.refresh()));
  }

  async check(): Promise<void> {
    const loaders = Promise.all(this.loaders.map((loader) => loader.check()));
    await (this.alsoCheck?.(loaders) ?? loaders);
  }

  private update(): void {
    const [before, now] = [
      new Set(this.loaded),
      new Set(this.loaders.flatMap(({ loaded }) => loaded)),
    ];
    const changes = [
      ...[...before]
        .filter((each) => !now.has(each))
        .map((module) => ({ kind: 'unload' as const, module })),
      ...[...now]
        .filter((each) => !before.has(each))
        .map((module) => ({ kind: 'load' as const, module })),
    ];
    if (changes.length === 0) return;
    this.loaded = [...now];
    this.host.images.setModules(this.loaded.map(({ image }) => image));
    this.onChange?.(changes);
  }
}
