import { readFileSync, renameSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';

const FORMAT_VERSION = 1;

type Bundle = (require: NodeJS.Require, filename: string) => void;

/**
 * Runs a bundle with the bytecode that V8 made of it in an earlier run. A cache that is absent,
 * stale or damaged is written at exit, if its folder allows. Node has this itself only from 22.
 */
export function runWithCodeCache(bundle: string, cache: string): void {
  const { size, mtimeMs } = statSync(bundle);
  const stamp = Buffer.from(`${FORMAT_VERSION} ${process.versions.v8} ${size} ${mtimeMs}\n`);
  const cachedData = readCache(cache, stamp);
  const source = `(function(require,__filename){${readFileSync(bundle, 'utf8')}\n})`;
  const script = new Script(source, { filename: bundle, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    process.on('exit', () => writeCache(cache, Buffer.concat([stamp, script.createCachedData()])));
  }
  (script.runInThisContext() as Bundle)(createRequire(bundle), bundle);
}

function readCache(path: string, stamp: Buffer): Buffer | undefined {
  try {
    const data = gunzipSync(readFileSync(path), { chunkSize: 1 << 22 });
    return stamp.equals(data.subarray(0, stamp.length)) ? data.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(path: string, data: Buffer): void {
  const draft = `${path}.${process.pid}`;
  try {
    // For gzip's checksum, not for compression: V8 would run damaged bytecode.
    writeFileSync(draft, gzipSync(data, { level: 0 }));
    renameSync(draft, path);
  } catch {
    try {
      unlinkSync(draft);
    } catch {
      // The folder is read-only, and the next start is merely no faster.
    }
  }
}
