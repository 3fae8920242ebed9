import { FileSource } from '../bytes/byte-source';
import { SymbolError } from '../errors';
import { readWholeFile } from '../files';
import type { Program } from '../model';
import { type Dol, DOL_HEADER_SIZE, dolSize, looksLikeDol, parseDol } from './dol';

const GAMECUBE_MAGIC = { at: 0x1c, value: 0xc2339f3d };
const DOL_OFFSET_AT = 0x420;
const LARGEST_DOL = 0x1800000;

/** The DOL that booting a file runs. Undefined for an image that is compressed or encrypted. */
export function dolToBoot(path: string): Dol | undefined {
  if (/\.dol$/i.test(path)) return parseDol(readWholeFile(path), path);
  const source = new FileSource(path);
  const word = (at: number): number => source.read(at, 4).readUInt32BE();
  if (source.size < DOL_OFFSET_AT + 4 || word(GAMECUBE_MAGIC.at) !== GAMECUBE_MAGIC.value)
    return undefined;
  const start = word(DOL_OFFSET_AT);
  const head =
    start + DOL_HEADER_SIZE <= source.size ? source.read(start, DOL_HEADER_SIZE) : Buffer.alloc(0);
  if (!looksLikeDol(head))
    throw new SymbolError(`${path} is truncated or has no DOL. Build or copy it again.`);
  return parseDol(
    source.read(start, Math.min(dolSize(head), LARGEST_DOL, source.size - start)),
    path,
  );
}

/** Whether every byte that the program's file has is what a boot puts at its address. */
export async function isLoadedAs(
  program: Pick<Program, 'sections' | 'bytesAt'>,
  read: (address: number, size: number) => Promise<Uint8Array | undefined> | Uint8Array | undefined,
): Promise<boolean> {
  const verdicts = program.sections.map(async ({ address, size, executable }) => {
    const own = program.bytesAt(address, size);
    const loaded = own && (await read(address, size));
    // Tools leave a DOL without some of an ELF's sections of data.
    return !own || (loaded ? Buffer.compare(own, loaded) === 0 : !executable);
  });
  return (await Promise.all(verdicts)).every(Boolean);
}
