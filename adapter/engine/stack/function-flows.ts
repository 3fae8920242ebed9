import type { Image } from '../../../symbols/image';
import type { AddressRange } from '../../../symbols/model';
import { pushesFrame } from '../../ppc/abi';
import { FunctionFlow } from '../../ppc/unwind/function-flow';
import { isRegisterHelper } from '../../ppc/unwind/register-helpers';
import type { ImageSet } from '../image-set';
import type { Game } from '../machine';
import { viewOf } from '../words';
import { CodeReader, codeOnDisk } from './code-reader';

/** Larger "functions" are gaps in a map, and are unwound as code without symbols is. */
const LARGEST_FUNCTION = 0x20000;

type FlowCache = WeakMap<Image, Map<number, FunctionFlow>>;
const flowsInMemory: FlowCache = new WeakMap();
const flowsOnDisk: FlowCache = new WeakMap();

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
  { images, memory }: Game,
  pc: number,
  recheck: boolean,
): Promise<FunctionFlow | undefined> {
  const range = functionRange(images, pc);
  if (!range) return undefined;
  const flows = flowsOf(flowsInMemory, images, pc);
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
  const flows = flowsOf(flowsOnDisk, images, pc);
  const known = flowsOf(flowsInMemory, images, pc).get(range.start) ?? flows.get(range.start);
  const flow = known ?? new FunctionFlow(range, codeOnDisk(images));
  if (!known) flows.set(range.start, flow);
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

function flowsOf(cache: FlowCache, images: ImageSet, pc: number): Map<number, FunctionFlow> {
  const image = images.at(pc) ?? images.main;
  const flows = cache.get(image) ?? new Map<number, FunctionFlow>();
  cache.set(image, flows);
  return flows;
}
