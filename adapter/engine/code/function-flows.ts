import type { AddressRange } from '../../../symbols/model';
import { pushesFrame } from '../../flow/abi';
import { FunctionFlow } from '../../flow/unwind/function-flow';
import { isRegisterHelper } from '../../flow/unwind/register-helpers';
import type { GameState } from '../game/game-state';
import type { ImageSet } from '../game/image-set';
import { viewOf } from '../game/words';
import { codeOnDisk, CodeReader } from './code-reader';

/** Larger "functions" are gaps in a map, and are unwound as code without symbols is. */
const LARGEST_FUNCTION = 0x20000;

/** The function around an address, where symbols give one that is entered at its start. */
export function functionRange(images: ImageSet, address: number): AddressRange | undefined {
  const found = images.symbolAt(address);
  if (found?.symbol.kind !== 'function') return undefined;
  const { start, symbol } = found;
  const isPart = isRegisterHelper(symbol.name) || /\.cold(\.\d+)?$/.test(symbol.name);
  if (isPart || symbol.size > LARGEST_FUNCTION || address >= start + symbol.size) return undefined;
  return { start, end: start + symbol.size };
}

/** Kept for as long as the image is, unless the instruction at `pc` turns out to have changed. */
export async function flowInMemory(
  { images, memory }: GameState,
  pc: number,
  recheck: boolean,
): Promise<FunctionFlow | undefined> {
  const range = functionRange(images, pc);
  if (!range) return undefined;
  const flows = flowsOf(images, pc).inMemory;
  const known = flows.get(range.start);
  if (known && (!recheck || known.code(pc) === (await memory.readWord(pc)))) return known;
  const reader = new CodeReader(images);
  await reader.load(memory, range);
  const flow = await reader.run(memory, (code) => new FunctionFlow(range, code));
  flows.set(range.start, flow);
  return flow;
}

/** The best that can be had without a round trip. */
export function flowAtHand(images: ImageSet, pc: number): FunctionFlow | undefined {
  const range = functionRange(images, pc);
  if (!range) return undefined;
  const { inMemory, onDisk } = flowsOf(images, pc);
  const known = inMemory.get(range.start) ?? onDisk.get(range.start);
  const flow = known ?? new FunctionFlow(range, codeOnDisk(images));
  if (!known) onDisk.set(range.start, flow);
  return flow;
}

/** Whether the build shows a function to have no frame, as assembly that makes calls may not. */
export function isFrameless(images: ImageSet, pc: number): boolean {
  const range = functionRange(images, pc);
  const located = range && images.locate(range.start);
  const bytes = located?.program.bytesAt(located.link, (range?.end ?? 0) - (range?.start ?? 0));
  if (!bytes) return false;
  const view = viewOf(bytes);
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    if (pushesFrame(view.getUint32(offset))) return false;
  }
  return true;
}

function flowsOf(images: ImageSet, pc: number): NonNullable<ReturnType<ImageSet['flows']['get']>> {
  const image = images.at(pc) ?? images.main;
  const flows = images.flows.get(image) ?? { inMemory: new Map(), onDisk: new Map() };
  images.flows.set(image, flows);
  return flows;
}
