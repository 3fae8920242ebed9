// Copies of a build's files, from which they go on being read once a rebuild has replaced them.
import { constants, mkdtempSync, rmSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const copies = new Map<string, string>();
const keepers = new Map<string, KeptFiles>();

/** Where to read a file as it was when the game was built. */
export const asBuilt = (path: string): string => copies.get(path) ?? path;

export class KeptFiles {
  private folder?: string;
  private readonly paths: string[] = [];

  /** There is one for each program, so this ends any earlier one. */
  constructor(private readonly program: string) {
    KeptFiles.release(program);
    keepers.set(program, this);
  }

  static release(program: string): void {
    keepers.get(program)?.release();
  }

  /** A file that has changed already, or cannot be copied, is left out. */
  async keep(paths: readonly string[], isUnchanged: (path: string) => boolean): Promise<void> {
    for (const path of paths) {
      if (keepers.get(this.program) !== this) return;
      try {
        if (!this.folder) process.once('exit', this.release);
        this.folder ??= mkdtempSync(join(tmpdir(), 'antumbra-build-'));
        const copy = join(this.folder, String(this.paths.push(path)));
        await copyFile(path, copy, constants.COPYFILE_FICLONE);
        if (this.folder && isUnchanged(path)) copies.set(path, copy);
      } catch {
        // Whoever needs the copy says that it is missing.
      }
    }
  }

  readonly release = (): void => {
    if (keepers.get(this.program) !== this) return;
    keepers.delete(this.program);
    process.off('exit', this.release);
    for (const path of this.paths) copies.delete(path);
    try {
      if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    } catch {
      // On Windows, a copy may still be being written.
    }
    this.folder = undefined;
  };
}
