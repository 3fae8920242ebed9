import type { ModuleChange } from '../modules/module-tracker';
import type { StopCause } from '../stops/reason';

/** A stop on one module's coming or going. */
export interface ModuleStop {
  /** Its name, or its id. */
  readonly module: string | number;
  readonly on: 'load' | 'unload';
}

export class ModuleStops {
  wanted: readonly ModuleStop[] = [];
  /** Those that were in force while the game last ran: only their changes are news. */
  private armed: readonly ModuleStop[] = [];
  private due: string[] = [];

  get isDue(): boolean {
    return this.due.length > 0;
  }

  arm(): void {
    this.armed = this.wanted;
  }

  note(changes: readonly ModuleChange[]): void {
    for (const { kind, module } of changes) {
      const matches = (stop: ModuleStop): boolean =>
        stop.on === kind && [module.name, module.id].includes(stop.module);
      if (this.armed.some(matches) && this.wanted.some(matches))
        this.due.push(`${module.name} ${kind}ed`);
    }
  }

  takeCause(): StopCause | undefined {
    return this.isDue ? { kind: 'module', text: this.due.splice(0).join(', ') } : undefined;
  }
}
