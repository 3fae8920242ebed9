import { setTimeout as delay } from 'node:timers/promises';
import { SymbolError } from '../errors';
import { isFile, readWholeFile } from '../files';
import { asBuilt, KeptFiles } from '../kept-files';
import type { Rebuilds, RebuiltObject } from '../model';
import type { Stamps } from '../stamps';

/** A larger build is copied in the background, once the attach is over. */
const SMALL_BUILD = { bytes: 64 << 20, objects: 200 };
const BACKGROUND_DELAY_MS = 2000;
const LARGEST_BUILD = 2 ** 31;

/** Follows a build's objects as the compiler replaces them. */
export class BuildFollower implements Rebuilds {
  private kept?: KeptFiles;
  private keeping?: Promise<void>;

  constructor(
    private readonly program: string,
    readonly objects: readonly string[],
    private readonly stamps: Stamps,
    private readonly listObjects: () => readonly string[],
  ) {}

  async follow(): Promise<void> {
    if (this.objects.length === 0 || this.stamps.totalSize > LARGEST_BUILD) return;
    const kept = (this.kept = new KeptFiles(this.program));
    if (this.stamps.totalSize <= SMALL_BUILD.bytes && this.objects.length <= SMALL_BUILD.objects)
      return this.keep();
    void delay(BACKGROUND_DELAY_MS, undefined, { ref: false }).then(() =>
      kept === this.kept ? this.keep() : undefined,
    );
  }

  async keep(): Promise<void> {
    await (this.keeping ??= this.kept?.keep(this.stamps.paths, this.stamps.isUnchanged));
  }

  release(): void {
    this.kept?.release();
    this.kept = this.keeping = undefined;
  }

  changed(): RebuiltObject[] {
    if (this.objects.length === 0) {
      throw new SymbolError(
        'The objects that the game was built from were not found. Name their folder with "objects", and restart.',
      );
    }
    return this.objects.flatMap((path) => {
      if (this.stamps.isUnchanged(path) || !isFile(path)) return [];
      if (asBuilt(path) === path)
        throw new SymbolError(
          `${path} was rebuilt before a copy of it was kept, so what has changed is not known.`,
        );
      const [before, after] = [readWholeFile(path), readWholeFile(path, 'now')];
      return before.equals(after) || !isForPowerPc(before) ? [] : { path, before, after };
    });
  }

  added(): RebuiltObject[] {
    const known = new Set(this.objects);
    return this.listObjects()
      .flatMap((path) => (known.has(path) ? [] : { path, after: readWholeFile(path) }))
      .filter(({ after }) => isForPowerPc(after));
  }
}

/** A project also has the objects of its own tools, and 3D models that end in `.obj`. */
function isForPowerPc(file: Buffer): boolean {
  return file.toString('latin1', 1, 4) === 'ELF' && file[19] === 20;
}
