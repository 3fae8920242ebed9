import { basename } from 'node:path';
import type { Target } from '../../../gdb-proxy/target';
import { NO_BUILD } from '../../../symbols/build/program';
import { withoutRepeats } from '../../../symbols/build/warnings';
import { Image } from '../../../symbols/image';
import type { Build, Warn } from '../../../symbols/model';
import { SkippedFiles } from '../code/skipped-files';
import type { GameState } from '../game/game-state';
import type { GuestOs } from '../game/guest-os';
import { ImageSet } from '../game/image-set';
import { MemoryCache } from '../game/memory-cache';
import { hex32 } from '../game/words';
import { Guards } from '../guards/guards';
import { LOADERS, ModuleTracker } from '../modules/module-tracker';
import { NO_OS, openOs } from '../os';
import { ThreadTable } from '../threads/threads';
import { FragileCode } from './fragile-code';

/** What is known of one game from stop to stop, whoever is debugging it. */
export class Process {
  readonly images: ImageSet;
  readonly os: GuestOs;
  readonly threads = new ThreadTable();
  readonly modules: ModuleTracker;
  readonly fragileCode: FragileCode;
  readonly guards: Guards;
  readonly warn: Warn;
  skipped: SkippedFiles;

  constructor(
    readonly build: Build,
    /** A reconnection replaces it. */
    public target: Target,
    warn: Warn,
  ) {
    this.warn = withoutRepeats(warn);
    this.skipped = new SkippedFiles(build.sources);
    const isKnown = build !== NO_BUILD;
    this.images = new ImageSet(Image.ofMainProgram(build.main, basename(build.main.path)));
    this.os = isKnown ? openOs(this.images) : NO_OS;
    this.modules = new ModuleTracker(this, isKnown ? LOADERS : []);
    this.guards = new Guards(this);
    this.fragileCode = new FragileCode(
      this.images,
      this.os,
      isKnown ? target.abilities.handlerFunctions : [],
    );
  }

  /** The game as it is at this moment. */
  look(): GameState {
    const { build, images, os, target } = this;
    return { build, images, os, abilities: target.abilities, memory: new MemoryCache(target) };
  }

  /** Why there can be no breakpoint at an address, if there cannot. */
  refusalAt(address: number): string | undefined {
    const { breakpointsPatchMemory, writable, breakpointSlots, whyLimited } = this.target.abilities;
    if (breakpointSlots === 0) return whyLimited ?? 'This target has no breakpoints.';
    if (
      breakpointsPatchMemory &&
      !writable.some(({ start, end }) => address >= start && address + 4 <= end)
    ) {
      return `${hex32(address)} is not in the game's RAM, where this target's breakpoints must lie.`;
    }
    return this.fragileCode.refusalAt(address);
  }
}
