// What is at an address.

import { cached } from '../../../gdb-proxy/common/ranges';
import { once } from '../../../symbols/collections';
import { demangle } from '../../../symbols/demangle';
import { type AddressRange, holds, type Type } from '../../../symbols/model';
import { sizeOf } from '../../../symbols/model/type-tools';
import { baseNameOf } from '../../../symbols/sources/build-path';
import { STACK_POINTER } from '../../flow/abi';
import { spotAt } from '../code/spot';
import { hex32, wordOf } from '../game/words';
import { blockAround, heapsOf } from '../heaps';
import { heapTitle } from '../heaps/heap';
import { CallStack } from '../stack/call-stack';
import type { Frame } from '../stack/frame';
import type { Thread } from '../threads/threads';
import { currentImage, type EvaluationContext, memoryOf } from '../values/context';
import { startOf } from '../values/value';
import { classAt } from '../variables/dynamic-type';
import { variableOf } from '../variables/globals';
import { localsOf } from '../variables/locals';
import { locateVariable } from '../variables/locate';
import { memberPath, type MemberPath } from './member-path';

const MAX_FRAMES = 64;
/** A pointer's row looks no further along the free lists, since each block can cost a round trip. */
const FREE_BLOCKS_AT_A_GLANCE = 48;

export interface Place {
  /** `gWorld.mPlayer.mHealth`, `hero.x in update`, `freed`. */
  readonly name: string;
  /** A whole sentence. */
  readonly text: string;
  readonly kind: 'global' | 'code' | 'section' | 'stack' | 'block' | 'freed' | 'heap';
}

/** Remembers what it has read, so it is for one moment of the game. */
export class Places {
  private readonly heaps = once(() =>
    heapsOf({ ...this.context.game, memory: memoryOf(this.context) }),
  );

  /** @param threads With them, every stack and heap is searched. Without, only what is near at hand. */
  constructor(
    private readonly context: EvaluationContext,
    private readonly threads?: readonly Thread[],
  ) {}

  /** @param wanted What a pointer to it points to, which tells an object from its first member. */
  async at(given: number, wanted?: Type): Promise<Place | undefined> {
    const address = cached(given);
    const inImage = imagePlace(address, this.context, wanted);
    if (memoryOf(this.context).readableLength(address, 1) === 0 || inImage?.kind === 'code')
      return inImage;
    const inStack = await this.inStack(address, wanted);
    // A heap can lie in an array, and a module in a heap.
    const isInModule = inImage && this.context.game.images.at(address)?.original.id !== 0;
    const mayBeHeap =
      !isInModule && (!inImage || this.threads !== undefined || isRawMemory(address, this.context));
    return inStack ?? (mayBeHeap ? await this.inHeap(address, wanted) : undefined) ?? inImage;
  }

  private async inStack(address: number, wanted?: Type): Promise<Place | undefined> {
    const { context, threads } = this;
    if (!threads) return context.frame && this.inFrames(address, context, 'this thread', wanted);
    for (const thread of threads) {
      const machine = await thread.view().catch(() => undefined);
      const frame = machine && (await new CallStack(machine).top());
      const name = async (): Promise<string> => `the thread ${await thread.name()}`;
      const found =
        frame &&
        (await this.inFrames(address, { game: machine, machine, frame }, await name(), wanted));
      if (found) return found;
      if (holds(thread.stack, address)) {
        return {
          kind: 'stack',
          name: `stack of ${await thread.name()}`,
          text: `In the stack of ${await name()}, outside its frames.`,
        };
      }
    }
    return undefined;
  }

  private async inFrames(
    address: number,
    context: EvaluationContext,
    thread: string,
    wanted?: Type,
  ): Promise<Place | undefined> {
    let { frame } = context;
    const bytes = await frame?.registers.read(STACK_POINTER);
    const sp = bytes ? wordOf(bytes) : Infinity;
    if (address < sp || address > sp + LARGEST_STACK) return undefined;
    let holder: Frame | undefined;
    for (
      let depth = 0;
      frame?.cfa !== undefined && depth < MAX_FRAMES;
      depth++, frame = await frame.caller()
    ) {
      if (address >= frame.cfa) continue;
      if (holder && holder.cfa !== frame.cfa) break;
      holder = frame;
      const inFrame = { ...context, frame };
      for (const { variable } of localsOf(frame).filter(
        (each) => each.variable.role !== 'static',
      )) {
        const value = await locateVariable(variable, currentImage(inFrame), inFrame);
        const offset = address - (startOf(value) ?? Infinity);
        if (offset < 0 || offset >= sizeOf(value.type)) continue;
        const name = `${variable.name}${memberPath(value.type, offset, context, wanted).path} in ${frame.name}`;
        return { kind: 'stack', name, text: `The local ${name}, on the stack of ${thread}.` };
      }
      if (!frame.inlined) break;
    }
    return (
      holder && {
        kind: 'stack',
        name: `frame of ${holder.name}`,
        text: `In the frame of ${holder.name}, on the stack of ${thread}.`,
      }
    );
  }

  private async inHeap(address: number, wanted?: Type): Promise<Place | undefined> {
    const heaps = await this.heaps();
    const found = await blockAround(
      heaps,
      address,
      this.threads ? undefined : FREE_BLOCKS_AT_A_GLANCE,
    );
    if (!found) {
      const heap =
        this.threads && heaps.findLast((each) => holds(each, address) && each.size === undefined);
      return (
        heap && {
          kind: 'heap',
          name: heapTitle(heap),
          text: `In ${heapTitle(heap)}, but in none of its blocks.`,
        }
      );
    }
    const { heap, block, isFree } = found;
    const [title, offset] = [heapTitle(heap), address - block.start];
    if (block.isMany) return { kind: 'heap', name: title, text: `In the used part of ${title}.` };
    const extent = `block of ${block.end - block.start} bytes at ${hex32(block.start)}, in ${title}`;
    if (isFree)
      return {
        kind: 'freed',
        name: 'freed',
        text: `In a free ${extent}. Whatever lay here has been freed.`,
      };
    const { name: owner = 'block', record } = (await classAt(block, this.context)) ?? {};
    const isInside = record && offset < record.size;
    const name =
      owner +
      (isInside
        ? memberPath(record, offset, this.context, wanted).path
        : offset
          ? `+${offset}`
          : '');
    return {
      kind: 'block',
      name: `${name} in ${heap.name ?? heap.kind}`,
      text: `${owner === 'block' ? `At offset ${offset}` : name} in a ${extent}.`,
    };
  }
}

const LARGEST_STACK = 0x100000;
const SMALLEST_ARENA = 0x1000;

function isRawMemory(address: number, { game }: EvaluationContext): boolean {
  if (/^\.(rodata|sdata2|text)/.test(game.images.at(address)?.sectionAt(address)?.name ?? ''))
    return false;
  const { size = Infinity } = game.images.symbolAt(address)?.symbol ?? {};
  return size >= SMALLEST_ARENA;
}

/** From the build alone, at no round trip. */
export function imagePlace(
  address: number,
  context: EvaluationContext,
  wanted?: Type,
): (Place & { type?: Type }) | undefined {
  const { images } = context.game;
  const image = images.at(address);
  const section = image?.sectionAt(address);
  if (!image || !section) return undefined;
  const where = `${section.name} of ${image.name}`;
  const { symbol, start = 0 } = images.symbolAt(address) ?? {};
  // A label is only the nearest name, and the compiler's own, such as `@1234`, tell nothing.
  if (!symbol || (symbol.kind === 'label' && start !== address) || /^[@.]/.test(symbol.name)) {
    const name = `${image.name} ${section.name}+0x${(address - section.start).toString(16)}`;
    return {
      kind: 'section',
      name,
      text: `At offset 0x${(address - section.start).toString(16)} in ${where}.`,
    };
  }
  const variable =
    symbol.kind === 'object' && image.program ? variableOf(symbol, image.program) : undefined;
  const { path = address === start ? '' : `+${address - start}`, type } = variable
    ? memberPath(variable.type, address - start, context, wanted)
    : ({} as Partial<MemberPath>);
  const name = demangle(symbol.name) + path;
  const { row } = symbol.kind === 'function' ? spotAt(images, address) : { row: undefined };
  const line = row ? ` (${baseNameOf(row.file.path)}:${row.line})` : '';
  return {
    kind: symbol.kind === 'function' ? 'code' : 'global',
    name,
    type,
    text: `${name}${line}, in ${where}.`,
  };
}

/** The name of each global and member that starts in a range, and of the first byte in any case. */
export function labelsIn(
  { start, end }: AddressRange,
  context: EvaluationContext,
): { address: number; name: string }[] {
  const labels = [];
  for (let address = start; address < end;) {
    const { kind = 'section', name = '', type } = imagePlace(address, context) ?? {};
    const isStart = !/\+\d+$/.test(name);
    // Each element of an array of bytes would crowd out all else.
    const isCrowded = type && sizeOf(type) < 4 && /\[[1-9]\d*\]$/.test(name) && address % 16 !== 0;
    if (kind !== 'section' && ((isStart && !isCrowded) || address === start))
      labels.push({ address, name });
    address +=
      kind === 'code' ? 4 - (address % 4) : type && isStart ? Math.max(sizeOf(type), 1) : 1;
  }
  return labels;
}
