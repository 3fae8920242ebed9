import type { Memento } from 'vscode';
import type { Games } from '../game';

export type StopKind = 'load' | 'unload';

/** A module by its name, which outlives a rebuild, or by its id where it has no name. */
interface Stop {
  readonly module: string | number;
  readonly on: StopKind;
}

interface Named {
  readonly id: number;
  readonly name: string;
  readonly symbolFile?: string;
}

const key = 'moduleStops.v1';

const keyOf = ({ id, name, symbolFile }: Named): Stop['module'] => (symbolFile ? name : id);

/** The modules whose load or unload stops the game, kept per workspace like breakpoints. */
export class ModuleStops {
  constructor(
    private readonly state: Memento,
    private readonly games: Games,
  ) {
    games.onDidChange(() => void this.send().catch(() => undefined));
  }

  has(module: Named, on: StopKind): boolean {
    return this.stops.some((stop) => stop.module === keyOf(module) && stop.on === on);
  }

  /** Of the modules in `among`, only those `chosen` stop from now on. */
  async set(on: StopKind, among: readonly Named[], chosen: readonly Named[]): Promise<void> {
    const decided = new Set(among.map(keyOf));
    const kept = this.stops.filter((stop) => stop.on !== on || !decided.has(stop.module));
    await this.state.update(key, [...kept, ...chosen.map((each) => ({ module: keyOf(each), on }))]);
    await this.send();
  }

  private get stops(): Stop[] {
    return this.state.get<Stop[]>(key, []);
  }

  private async send(): Promise<void> {
    await this.games.current?.request('antumbra/setModuleStops', { stops: this.stops });
  }
}
