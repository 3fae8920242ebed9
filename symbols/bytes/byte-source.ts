import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { hasChanged, SymbolError } from '../errors';
import { asBuilt } from '../kept-files';

/** Without O_NONBLOCK, opening a named pipe would wait for a writer. Windows has no such flag. */
const OPEN_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

/** The bytes of a file, read piece by piece. Callers keep their reads within `size`. */
export interface ByteSource {
  readonly size: number;
  /** A copy, which the caller may change. */
  read(offset: number, length: number): Buffer;
  /** Runs `work` with the file held open, so that several reads cost one open. */
  batch<T>(work: () => T): T;
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    read: (offset, length) => Buffer.from(bytes.subarray(offset, offset + length)),
    batch: (work) => work(),
  };
}

/**
 * A file that is open only while it is being read, since Windows would not let a build replace it.
 * Once it has changed, every read fails unless a copy was kept: old offsets mean nothing in the new file.
 */
export class FileSource implements ByteSource {
  private descriptor: number | undefined;
  private first: Stats | undefined;

  constructor(private readonly path: string) {}

  get size(): number {
    return this.first?.size ?? this.batch(() => this.size);
  }

  read(offset: number, length: number): Buffer {
    const { descriptor } = this;
    if (descriptor === undefined) return this.batch(() => this.read(offset, length));
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length;) {
      const count = this.attempt(() =>
        readSync(descriptor, bytes, done, length - done, offset + done),
      );
      if (count === 0) throw hasChanged(this.path);
      done += count;
    }
    return bytes;
  }

  batch<T>(work: () => T): T {
    if (this.descriptor !== undefined) return work();
    const path = asBuilt(this.path);
    const descriptor = this.attempt(() => openSync(path, OPEN_FLAGS));
    try {
      const now = this.attempt(() => fstatSync(descriptor));
      if (!now.isFile()) throw this.notAFile();
      this.first ??= now;
      if (
        now.size !== this.first.size ||
        (path === this.path && now.mtimeMs !== this.first.mtimeMs)
      )
        throw hasChanged(this.path);
      this.descriptor = descriptor;
      return work();
    } finally {
      this.descriptor = undefined;
      closeSync(descriptor);
    }
  }

  private attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'EISDIR') throw this.notAFile();
      if (code !== 'ENOENT' && code !== 'ENOTDIR') {
        throw new SymbolError(
          `${this.path} cannot be read (${code ?? message}). Check its permissions, and that no build is writing it.`,
        );
      }
      if (this.first) throw hasChanged(this.path);
      throw new SymbolError(`${this.path} does not exist. Build it first, or correct the path.`);
    }
  }

  private notAFile(): SymbolError {
    return new SymbolError(`${this.path} is not a file. Give the path of the file itself.`);
  }
}
