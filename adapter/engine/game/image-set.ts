import { lastAtOrBefore, memoize } from '../../../symbols/collections';
import type { Image } from '../../../symbols/image';
import {
  holds,
  type AddressRange,
  type FunctionInfo,
  type LinkAddress,
  type LinkerSymbol,
  type Program,
} from '../../../symbols/model';
import { PatchImage } from '../../../symbols/patch/patch-image';
import type { FunctionFlow } from '../../flow/unwind/function-flow';

/** An address in the game, traced back to the program that describes it. */
export interface Located {
  readonly image: Image;
  readonly program: Program;
  readonly link: LinkAddress;
  /** Add it to a link address of the same section for the address in the game. */
  readonly slide: number;
}

/** Recompiled code in the game. */
export interface Patches {
  readonly current: readonly PatchImage[];
  /** Earlier ones, in which a frame may still be. */
  readonly retired: readonly PatchImage[];
  /** The code that the current ones stand in for. */
  readonly replaced: readonly (AddressRange & { readonly owner: Image })[];
  /** From the old entry of a function to the new. */
  readonly redirects: ReadonlyMap<number, number>;
}

/** A step asks about the same few addresses hundreds of times. */
const MAX_LOCATED = 4096;

const symbolOf = memoize(({ program, link, slide }: Located) => {
  const symbol = program.symbols.at(link);
  return symbol && { symbol, start: symbol.address + slide };
});

export const functionOf = memoize(({ program, link }: Located) => program.debug.functionAt(link));

/** The images in memory now: the main program and the loaded modules. */
export class ImageSet {
  /** What has been worked out from the code of each, in memory and on disk, by function. */
  readonly flows = new WeakMap<Image, Record<'inMemory' | 'onDisk', Map<number, FunctionFlow>>>();
  /** What names were found to mean in each block, until the modules change. */
  names = new WeakMap<object, Map<string, unknown>>();
  private readonly located = new Map<number, Located>();
  private loaded: readonly Image[] = [];
  private patched?: Patches;
  /** The modules' sections, by address. */
  private sections: { start: number; size: number; image: Image }[] = [];

  constructor(readonly main: Image) {}

  get modules(): readonly Image[] {
    return this.loaded;
  }

  get all(): readonly Image[] {
    return [this.main, ...this.loaded];
  }

  setModules(modules: readonly Image[]): void {
    const [before, now] = [new Set(this.loaded), new Set(modules)];
    const added = modules
      .filter((image) => !before.has(image))
      .flatMap((image) => image.sections.map(({ start, size }) => ({ start, size, image })));
    this.loaded = modules;
    this.names = new WeakMap();
    this.located.clear();
    // The game is held meanwhile, and a list that is nearly in order sorts in one pass.
    this.sections = [...this.sections.filter(({ image }) => now.has(image)), ...added].sort(
      (a, b) => a.start - b.start,
    );
  }

  /** Those of the programs that are in memory. */
  get patches(): readonly Image[] {
    return this.patched?.current.filter(({ original }) => this.all.includes(original)) ?? [];
  }

  setPatches(patches: Patches): void {
    this.patched = patches;
    this.names = new WeakMap();
    this.located.clear();
  }

  /** Code that has been compiled again, which only the frames that were in it still run. */
  isOldCode(address: number): boolean {
    if (!this.patched) return false;
    const { replaced, retired } = this.patched;
    const image = this.at(address);
    return (
      retired.some((each) => each === image) ||
      replaced.some((range) => holds(range, address) && range.owner === image)
    );
  }

  redirectOf(address: number): number | undefined {
    return this.isOldCode(address) ? this.patched?.redirects.get(address) : undefined;
  }

  at(address: number): Image | undefined {
    const known = this.located.get(address);
    if (known) return known.image;
    const original = this.originalAt(address);
    if (!this.patched) return original;
    const { current, retired } = this.patched;
    const has = (ranges: readonly AddressRange[]): boolean =>
      ranges.some((range) => holds(range, address));
    const patch = original
      ? current.find((each) => each.original === original && has(each.inPlace))
      : (current.find(({ inRoom }) => has(inRoom)) ??
        retired.findLast(({ inRoom }) => has(inRoom)));
    return patch ?? original;
  }

  /** As if there were no patches. Modules come first, since a program may load them into an array of its own. */
  originalAt(address: number): Image | undefined {
    const section = this.sections[lastAtOrBefore(this.sections, address, ({ start }) => start)];
    if (section && address < section.start + section.size) return section.image;
    return this.main.sectionAt(address) && this.main;
  }

  /** The same object for an address, as a rule, until the images change. */
  locate(address: number): Located | undefined {
    const known = this.located.get(address);
    if (known) return known;
    const image = this.at(address);
    const link = image?.toLink(address);
    if (!image?.program || link === undefined) return undefined;
    const located = { image, program: image.program, link, slide: address - link };
    if (this.located.size === MAX_LOCATED) this.located.clear();
    this.located.set(address, located);
    return located;
  }

  functionAt(address: number): FunctionInfo | undefined {
    const located = this.locate(address);
    return located && functionOf(located);
  }

  /** The symbol that covers an address, and where it starts in the game. */
  symbolAt(address: number): { symbol: LinkerSymbol; start: number } | undefined {
    const located = this.locate(address);
    return located && symbolOf(located);
  }

  /** Where the main program has a symbol of this exact name. */
  addressOf(name: string): number | undefined {
    return this.main.program?.symbols.named(name)[0]?.address;
  }
}
