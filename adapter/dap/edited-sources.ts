import { modifiedAt } from '../../symbols/files';
import type { Program } from '../../symbols/model';
import type { Debugger } from '../engine/session/debugger';

/** A checkout can touch every file. */
const MAX_NAMED = 3;
const RECHECK_MS = 1000;

/** Warns once of each source that is newer than its code, as it comes into view. */
export class EditedSources {
  private readonly named = new Set<string>();
  private readonly started = Date.now();
  private readonly checkedAt = new Map<string, number>();

  constructor(private readonly debug: Debugger) {}

  /** @param holder The program with its code, where that is known. */
  check(path: string, holder?: Program): void {
    const isRecent = Date.now() - (this.checkedAt.get(path) ?? 0) < RECHECK_MS;
    if (isRecent || this.named.has(path) || this.named.size === MAX_NAMED) return;
    this.checkedAt.set(path, Date.now());
    const { build, images } = this.debug;
    if (
      images.patches.some(
        ({ program }) => program && build.sources.filesFor(path, program).length > 0,
      )
    )
      return;
    const inMain =
      holder ?? (build.sources.filesFor(path, build.main).length > 0 ? build.main : undefined);
    const files = inMain
      ? [inMain.path]
      : build.modulesWithSource(path).flatMap(({ symbolFile }) => symbolFile ?? []);
    const edited = files.length > 0 ? modifiedAt(path) : 0;
    // A build that has been made since the game was booted is not the one that runs.
    const built = Math.min(this.started, Math.max(...files.map(modifiedAt)));
    // Another machine's clock may be ahead.
    if (edited <= built || edited > Date.now()) return;
    this.named.add(path);
    const rest = this.named.size === MAX_NAMED ? ' Other such files are not named.' : '';
    this.debug.output(
      'warning',
      `${path} was changed after the game was built, so its lines may not match. Apply the changes, or build and restart.${rest}`,
    );
  }
}
