// A test program as the other things that Dolphin boots.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../support/processes';
import { buildObject, runTool } from '../../support/toolchain';

const START = 0x80003100;

async function flatten(elf: string): Promise<Buffer> {
  const output = join(temporaryFolder(), 'flat');
  await runTool('objcopy', ['-O', 'binary', elf, output]);
  const bytes = readFileSync(output);
  return Buffer.concat([bytes], (bytes.length + 31) & ~31);
}

function asDol(image: Buffer): Buffer {
  const header = Buffer.alloc(0x100);
  header.writeUInt32BE(header.length, 0x00);
  header.writeUInt32BE(START, 0x48);
  header.writeUInt32BE(image.length, 0x90);
  header.writeUInt32BE(START, 0xe0);
  return Buffer.concat([header, image]);
}

export async function writeDol(elf: string, path: string): Promise<void> {
  writeFileSync(path, asDol(await flatten(elf)));
}

/** A GameCube disc with no files. */
export async function writeDisc(elf: string, gameId: string, path: string): Promise<void> {
  const [fileTable, dol] = [0x3000, 0x4000];
  const image = await flatten(elf);
  const flags = [`-DIMAGE_OFFSET=${dol + 0x100}`, `-DIMAGE_SIZE=${image.length}`];
  const apploader = await flatten(await buildObject('apploader.S', { dwarf: false, flags }));

  const disc = Buffer.alloc(dol);
  disc.write(gameId);
  const words = [
    [0x1c, 0xc2339f3d], // GameCube's magic number
    [0x420, dol],
    [0x424, fileTable],
    [0x428, 16],
    [0x458, 1], // The region: America
    [0x2450, 0x81200000], // The apploader's entry point and size
    [0x2454, apploader.length],
    [fileTable, 0x01000000], // The root folder, which is the only entry
    [fileTable + 8, 1],
  ] as const;
  for (const [offset, value] of words) disc.writeUInt32BE(value, offset);
  apploader.copy(disc, 0x2460);
  writeFileSync(path, Buffer.concat([disc, asDol(image)]));
}
