// Modules that lie in one block of memory and are on no list, so only their code shows them.
import type { Target } from '../../../gdb-proxy/target';
import { asBuffer } from '../../../symbols/bytes/byte-reader';
import { Image } from '../../../symbols/image';
import type { AddressRange, KnownModule, Program } from '../../../symbols/model';
import type { LoadedModule } from './module-loader';

const SAMPLE_SIZE = 32;
/** Hooks and cheats change a word here and there. Another build moves all that follows. */
const TOLERATED_SHARE = 1 / 64;
const BLR = 0x4e800020;

/** The module as it is when its first section lies at `address`. */
export function blockAt(known: KnownModule, address: number): LoadedModule {
  const { id, name, format, program } = known;
  const origin = program?.sections[0]?.address ?? 0;
  const sections = (program?.sections ?? []).map((each) => ({
    ...each,
    start: each.address - origin + address,
  }));
  const image = new Image(id, name, sections, () => program, known);
  return { id, name, format, address, image, known, imports: [0] };
}

/** A few samples tell whether one that was there has gone, or spare the reading of all of it. */
export async function seemsThere(target: Target, { image }: LoadedModule): Promise<boolean> {
  const ranges = codeOf(image.program);
  const samples = [ranges[0], ranges[ranges.length >> 1], ranges.at(-1)].flatMap((range) =>
    range ? { start: range.start, end: Math.min(range.end, range.start + SAMPLE_SIZE) } : [],
  );
  return (await shareThatDiffers(target, image, samples)) < 1 / 2;
}

export async function isThere(target: Target, module: LoadedModule): Promise<boolean> {
  const { image } = module;
  if (!(await seemsThere(target, module))) return false;
  return (await shareThatDiffers(target, image, codeOf(image.program))) <= TOLERATED_SHARE;
}

/** Its functions, joined where they touch: some linkers put variables in the same section. */
function codeOf(program: Program | undefined): AddressRange[] {
  const ranges: { start: number; end: number }[] = [];
  const functions =
    program?.symbols.all.filter(({ kind, size }) => kind === 'function' && size > 0) ?? [];
  const code =
    functions.length > 0 ? functions : program?.sections.filter(({ executable }) => executable);
  for (const { address, size } of code ?? []) {
    const last = ranges.at(-1);
    if (last && address <= last.end) last.end = Math.max(last.end, address + size);
    else ranges.push({ start: address, end: address + size });
  }
  return ranges;
}

/** 1 where there is nothing to compare. */
async function shareThatDiffers(
  target: Target,
  image: Image,
  ranges: readonly AddressRange[],
): Promise<number> {
  let [words, different] = [0, 0];
  const comparisons = ranges.map(async ({ start, end }) => {
    const [own, at] = [image.program?.bytesAt(start, end - start), image.toRuntime(start)];
    if (!own || at === undefined) return;
    const [expected, found] = [asBuffer(own), await target.readMemory(at, own.length)];
    const actual = found ? asBuffer(found) : Buffer.alloc(own.length);
    for (let offset = 0; offset + 4 <= own.length; offset += 4, words++) {
      if (
        !isSameInstruction(expected.readUInt32BE(offset), actual.readUInt32BE(offset), at === start)
      )
        different++;
    }
  });
  await Promise.all(comparisons);
  return words > 0 ? different / words : 1;
}

/** A loader fills in where a branch leads and the low half of other words. */
function isSameInstruction(own: number, found: number, isLinked: boolean): boolean {
  if (own === found || isLinked) return own === found;
  const isJump = found >>> 26 === 18;
  return isJump ? own >>> 26 === 18 || own === BLR : own >>> 16 === found >>> 16;
}

export function anotherBuild({ name, symbolFile }: KnownModule): string {
  return `Module ${name} in memory is another build than ${symbolFile}, whose symbols are not used. Rebuild, and boot that same build.`;
}
