// A game that has not started: its memory is its program's file. Enough for globals.
import type { Memory } from '../../../../adapter/engine/game/game-state';
import { ImageSet } from '../../../../adapter/engine/game/image-set';
import type { EvaluationContext } from '../../../../adapter/engine/values/context';
import type { Abilities } from '../../../../gdb-proxy/target';
import { openBuild } from '../../../../symbols/build/open-build';
import { Image } from '../../../../symbols/image';
import { ROOT } from '../../../support/paths';
import { buildProgram } from '../../../support/toolchain';

const RAM = 0x80000000;
const RAM_SIZE = 1 << 20;

export const buildValues = (optimize: 0 | 2 = 0) =>
  buildProgram(['values/frames.cpp', 'values/data.cpp'], { optimize, dwarf: optimize ? 5 : 4 });

export async function fileGame(elf: string): Promise<EvaluationContext> {
  const build = await openBuild({ program: elf, cwd: ROOT, warn: () => undefined });
  const ram = Buffer.alloc(RAM_SIZE);
  for (const { address, size } of build.main.sections) {
    ram.set(build.main.bytesAt(address, size) ?? [], address - RAM);
  }
  const readableLength = (address: number, limit: number) =>
    address < RAM ? 0 : Math.max(0, Math.min(limit, RAM + RAM_SIZE - address));
  const memory: Memory = {
    readableLength,
    read: async (address, length) =>
      readableLength(address, length) === length
        ? Uint8Array.from(ram.subarray(address - RAM, address - RAM + length))
        : undefined,
    readWord: async (address) => ram.readUInt32BE(address - RAM),
    async write(address, bytes) {
      if (readableLength(address, bytes.length) === bytes.length) ram.set(bytes, address - RAM);
    },
  };
  const images = new ImageSet(Image.ofMainProgram(build.main, 'program.elf'));
  return { game: { build, images, memory, abilities: {} as Abilities } };
}
