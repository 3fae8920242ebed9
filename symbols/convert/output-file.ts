import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type BigIntStats,
} from 'node:fs';
import { dirname } from 'node:path';
import { SymbolError } from '../errors';

/** Refuses a path that is an input under any name, or that is not a plain file. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  const existing = statOf(path);
  if (!existing) return;
  if (!existing.isFile())
    throw new SymbolError(`${path} is not a plain file. Name a file to write.`);
  const isSame = (input?: BigIntStats): boolean =>
    input?.ino === existing.ino && input.dev === existing.dev;
  const input = inputs.find((each) => isSame(statOf(each)));
  if (input !== undefined) {
    throw new SymbolError(
      `The output would replace ${input}, which is an input. Choose another name for it.`,
    );
  }
}

/** The file appears whole or not at all, and an older one survives any failure. */
export function writeAtomically(path: string, contents: Uint8Array): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  let isDrafted = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const descriptor = openSync(draft, 'wx');
    isDrafted = true;
    try {
      writeFileSync(descriptor, contents);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, path);
  } catch (error) {
    if (isDrafted) rmSync(draft, { force: true });
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SymbolError(
      `${path} cannot be written (${code ?? message}). Check the folder, its permissions and the free space, and close any debugger that has the file open.`,
    );
  }
}

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}
