import { lastAtOrBefore } from '../../../symbols/collections';
import type { Image } from '../../../symbols/image';
import type { FunctionInfo, LinkAddress, LinkerSymbol, Program } from '../../../symbols/model';
import type { FunctionFlow } from '../../flow/unwind/function-flow';

/** An address in the game, traced back to the program that describes it. */
export interface Located {
  readonly image: Image;
  readonly program: Program;
  readonly link: LinkAddress;
  /** Add it to a link address of the same section for the address in the game. */
  readonly slide: number;
}

/** The images in memory now: the main program and the loaded modules. */
export class ImageSet {
  /** What has been worked out from the code of each, in memory and on disk, by function. */
  readonly flows = new WeakMap<Image, Record<'inMemory' | 'onDisk', Map<number, FunctionFlow>>>();
  /** What names were found to mean in each block, until the modules change. */
  names = new WeakMap<object, Map<string, unknown>>();
  private loaded: readonly Image[] = [];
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
    // The game is held meanwhile, and a list that is nearly in order sorts in one pass.
    this.sections = [...this.sections.filter(({ image }) => now.has(image)), ...added].sort(
      (a, b) => a.start - b.start,
    );
  }

  /** Modules come first, since a program may load them into an array of its own. */
  at(address: number): Image | undefined {
    const section = this.sections[lastAtOrBefore(this.sections, address, ({ start }) => start)];
    if (section && address < section.start + section.size) return section.image;
    return this.main.sectionAt(address) && this.main;
  }

  locate(address: number): Located | undefined {
    const image = this.at(address);
    const link = image?.toLink(address);
    if (!image?.program || link === undefined) return undefined;
    return { image, program: image.program, link, slide: address - link };
  }

  functionAt(address: number): FunctionInfo | undefined {
    const located = this.locate(address);
    return located?.program.debug.functionAt(located.link);
  }

  /** The symbol that covers an address, and where it starts in the game. */
  symbolAt(address: number): { symbol: LinkerSymbol; start: number } | undefined {
    const located = this.locate(address);
    const symbol = located?.program.symbols.at(located.link);
    return symbol && located && { symbol, start: symbol.address + located.slide };
  }

  /** Where the main program has a symbol of this exact name. */
  addressOf(name: string): number | undefined {
    return this.main.program?.symbols.named(name)[0]?.address;
  }
}
