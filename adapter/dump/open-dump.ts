import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { MEM1, MEM2 } from '../../gdb-proxy/common/ranges';
import type { Target } from '../../gdb-proxy/target';
import { isFile, kindOf, readWholeFile } from '../../symbols/files';
import type { Build, Warn } from '../../symbols/model';
import { decodeTextFile } from '../../symbols/text';
import { UserError } from '../engine/game/errors';
import type { Program } from '../../symbols/model';
import { readCrashLog } from './crash-log';
import type { Dump } from './dump';
import { DumpTarget } from './dump-target';
import { isPulsarCrash, readPulsarCrash } from './pulsar';
import { readSaveState } from './save-state';
import { isSnapshot, readSnapshot } from './snapshot';
import { isSaveState } from './state-payload';

/** Of a longer log, only the end is read. */
const MAX_LOG_BYTES = 1 << 20;
const MEGABYTE = 1 << 20;
// eslint-disable-next-line no-control-regex -- they are magic numbers
const ARCHIVE = /^(?:PK\x03\x04|7z\xbc\xaf|Rar!|\x1f\x8b)/;
const PICTURE = /^(?:\x89PNG|\xff\xd8\xff|GIF8)/;

/** Opens a save state, a dump of RAM, a snapshot or a crash log, and tells which by its content. */
export function openDump(path: string, build: Build, warn: Warn): Target {
  if (kindOf(path) === 'folder') path = beside(join(path, 'mem1.raw'), 'mem1.raw');
  if (!isFile(path)) throw new UserError(`${path} does not exist. Correct the path of the dump.`);
  // Dolphin's banks have no header, so there the name has to tell which is which.
  const name = basename(path);
  if (/mem2.*\.raw$/i.test(name))
    return openDump(beside(path, name.replace(/mem2/i, 'mem1')), build, warn);
  const second = beside(path, name.replace(/mem1/i, 'mem2'));
  const file = readWholeFile(path);
  const hasSecond = /mem1/i.test(name) && isFile(second) && isBank(statSync(second).size, 64, 128);
  try {
    return new DumpTarget(
      readDump(file, build.main, warn, hasSecond ? readWholeFile(second) : undefined),
    );
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${path}: ${error.message}`) : error;
  }
}

/** In whatever case the folder has it. */
function beside(path: string, name: string): string {
  const folder = dirname(path);
  const names = kindOf(folder) === 'folder' ? readdirSync(folder) : [];
  return join(folder, names.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name);
}

function isBank(size: number, least: number, most: number): boolean {
  return size % MEGABYTE === 0 && size >= least * MEGABYTE && size <= most * MEGABYTE;
}

export function readDump(file: Buffer, main: Program, warn: Warn, mem2?: Buffer): Dump {
  if (isSnapshot(file)) return readSnapshot(file);
  if (isSaveState(file)) return readSaveState(file, warn);
  if (isPulsarCrash(file)) return withCode(readPulsarCrash(file), main);
  if (isBank(file.length, 24, 64)) {
    const memory = [{ start: MEM1, bytes: file }, ...(mem2 ? [{ start: MEM2, bytes: mem2 }] : [])];
    return { description: 'RAM dump', memory, registers: new Map() };
  }
  const head = file.toString('latin1', 0, 4);
  if (ARCHIVE.test(head)) throw new UserError('It is an archive. Unpack it first.');
  if (PICTURE.test(head))
    throw new UserError('It is a picture. Type its addresses into a text file.');
  const tail = file.subarray(Math.max(file.length - MAX_LOG_BYTES, 0) & ~3);
  const log = readCrashLog(decodeTextFile(tail), main.symbols.named('__libogc_panic').length > 0);
  if (log) return withCode(log, main);
  throw new UserError(
    'It is no save state, whole RAM dump or snapshot, and has no crash address in it. A log needs its SRR0, its PC or its stack.',
  );
}

/** A log is read with the build's code, and none of its data, which the game may have changed. */
function withCode(dump: Dump, main: Program): Dump {
  const code = main.sections.flatMap(({ address, size, executable }) => {
    const bytes = executable ? main.bytesAt(address, size) : undefined;
    return bytes ? { start: address, bytes } : [];
  });
  return { ...dump, memory: [...code, ...dump.memory] };
}
