import { basename } from 'node:path';
import { memoize } from '../../../symbols/collections';
import type { Image } from '../../../symbols/image';
import type { Build, KnownModule, Program } from '../../../symbols/model';
import type { ImageSet } from '../game/image-set';
import { hex32 } from '../game/words';
import { type Anchor, anchorAt } from './anchor';
import { functionSites, type Site } from './function-sites';
import { lineSites, type LineSites } from './line-sites';
import { withPatches } from './patched-binding';
import type { CodePlace } from './spec';

export interface BoundSite extends Partial<Site> {
  readonly address: number;
}

/** Where a breakpoint lies with the modules that are loaded now. */
export interface Binding {
  readonly sites: readonly BoundSite[];
  /** The line that it has moved to. */
  readonly line?: number;
  /** Why there are no sites. */
  readonly message?: string;
  /** Whether a module's coming or going can change it. */
  readonly followsModules: boolean;
  /** For a breakpoint on an address: what it is tied to so far. */
  readonly anchor?: Anchor;
}

/** What a place is looked up in. */
export interface Surroundings {
  readonly build: Build;
  readonly images: ImageSet;
  /** The modules that have been unloaded, the latest last. */
  readonly departed: readonly Image[];
}

/** Does the costly look-ups once, so that binding again as modules come and go is quick. */
export type Binder = () => Binding;

/** More than this many, as for a common header, and each is read only when it loads. */
const MAX_MODULES_READ_AHEAD = 4;
const MAX_MODULES_NAMED = 3;

/** @param anchor The binding's, in an earlier run of the game. */
export function binderFor(place: CodePlace, around: Surroundings, anchor?: Anchor): Binder {
  const { build, images } = around;
  switch (place.kind) {
    case 'line':
      return withPatches(lineBinder(place, build, images), place, around);
    case 'function': {
      const name = place.name.trim();
      return /^\*?0x[\da-f]{1,8}$/i.test(name)
        ? instructionBinder(Number(name.replace('*', '')), around, anchor)
        : withPatches(functionBinder(name, build, images), place, around);
    }
    case 'instruction':
      return instructionBinder(place.address, around, anchor);
  }
}

function lineBinder(
  place: Extract<CodePlace, { kind: 'line' }>,
  build: Build,
  images: ImageSet,
): Binder {
  const modules = build.modulesWithSource(place.path);
  const found = new Map<Program, LineSites | undefined>();
  const read = (program: Program | undefined): void => {
    if (!program || found.has(program)) return;
    found.set(program, lineSites(program, build.sources.filesFor(place.path, program), place));
  };
  read(build.main);
  if (modules.length <= MAX_MODULES_READ_AHEAD) modules.forEach(({ program }) => read(program));

  return () => {
    const loaded = imagesOf(modules, images);
    for (const image of loaded) read(image.program);
    // A function that one program lacks is no reason to settle in the next, while others may have it.
    const allRead = found.size > modules.length || modules.length <= MAX_MODULES_READ_AHEAD;
    const usable = [...found.values()].flatMap((lines) =>
      lines && (allRead || !lines.leftFunction) ? [lines] : [],
    );
    const line = Math.min(...usable.map((lines) => lines.line));
    const sitesIn = (program: Program | undefined): readonly Site[] => {
      const lines = program && found.get(program);
      return lines?.line === line ? lines.sites : [];
    };
    const sites = [images.main, ...loaded].flatMap((image) =>
      inMemory(image, sitesIn(image.program)),
    );
    const awaited = allRead
      ? modules.filter(({ program }) => sitesIn(program).length > 0)
      : modules;
    return {
      sites,
      line: sites[0]?.position?.line ?? (line === Infinity ? undefined : line),
      message:
        awaited.length > 0 ? whyUnbound(awaited, images) : whyNoCode(place.path, build, modules),
      followsModules: awaited.length > 0,
    };
  };
}

function functionBinder(text: string, build: Build, images: ImageSet): Binder {
  const [prefix, ...rest] = text.split('::');
  const named = rest.length > 0 ? build.modules.filter((module) => module.name === prefix) : [];
  const modules = [
    ...new Set([
      ...build.modulesWithSymbol(text),
      ...named.filter(
        ({ program }) => program && functionSites(program, rest.join('::')).length > 0,
      ),
    ]),
  ];
  const sitesIn = memoize((program: Program | undefined): Site[] => {
    if (!program) return [];
    const isNamed = named.some((module) => module.program === program);
    return [text, ...(isNamed ? [rest.join('::')] : [])].flatMap((name) =>
      functionSites(program, name),
    );
  });

  return () => {
    const sites = [images.main, ...imagesOf(modules, images)].flatMap((image) =>
      inMemory(image, sitesIn(image.program)),
    );
    const unknown = `No function is named "${text}". Give a plain, qualified or mangled name.`;
    return {
      sites,
      line: sites[0]?.position?.line,
      message: modules.length > 0 ? whyUnbound(modules, images) : unknown,
      followsModules: modules.length > 0,
    };
  };
}

/** An address belongs to the module that has it, else that had it last, else that takes it first. */
function instructionBinder(
  address: number,
  { build, images, departed }: Surroundings,
  inherited: Anchor | undefined,
): Binder {
  const isAddress = Number.isInteger(address) && address >= 0 && address <= 0xffffffff;
  if (!isAddress || address % 4 !== 0) {
    const message = isAddress
      ? `${hex32(address)} is not the address of an instruction, which is a multiple of 4.`
      : 'This is not an address. Give one such as 0x80003100.';
    return () => ({ sites: [], message, followsModules: false });
  }
  const hasCode = (image: Image): boolean => image.sectionAt(address)?.executable === true;
  const holder = (): Image | undefined => {
    const image = images.originalAt(address);
    return image && hasCode(image) ? image : undefined;
  };
  const anchorIn = (image: Image | undefined): Anchor | undefined =>
    image && anchorAt(address, image);
  let anchor = inherited ?? anchorIn(holder() ?? departed.findLast(hasCode));
  return () => {
    anchor ??= anchorIn(holder());
    const now = anchor ? anchor.addressIn(images) : address;
    return {
      sites: now === undefined ? [] : [{ address: now }],
      message: anchor?.module && waitingFor([anchor.module]),
      followsModules: anchor ? anchor.module !== undefined : build.modules.length > 0,
      anchor,
    };
  };
}

function imagesOf(modules: readonly KnownModule[], images: ImageSet): Image[] {
  if (modules.length === 0) return [];
  const [all, ids] = [new Set(modules), new Set(modules.map(({ id }) => id))];
  return images.modules.filter(({ id, known }) => (known && all.has(known)) || ids.has(id));
}

function inMemory(image: Image, sites: readonly Site[]): BoundSite[] {
  return sites.flatMap((site) => {
    const address = image.toRuntime(site.link);
    return address === undefined ? [] : [{ ...site, address }];
  });
}

function whyUnbound(modules: readonly KnownModule[], images: ImageSet): string {
  const stale = imagesOf(modules, images).find(({ program }) => !program);
  return stale
    ? `Module ${stale.name} in memory is another build. Rebuild, and boot that same build.`
    : waitingFor(modules);
}

export function waitingFor(modules: readonly { name: string }[]): string {
  const names = modules
    .slice(0, MAX_MODULES_NAMED)
    .map(({ name }) => name)
    .join(', ');
  const others = modules.length - MAX_MODULES_NAMED;
  if (modules.length === 1)
    return `Waiting for ${/^module \d+$/.test(names) ? '' : 'module '}${names} to load.`;
  return `Waiting for one of these modules to load: ${names}${others > 0 ? ` and ${others} more` : ''}.`;
}

function whyNoCode(path: string, build: Build, modules: readonly KnownModule[]): string {
  const name = basename(path);
  if (modules.length > 0 || build.sources.filesFor(path, build.main).length > 0) {
    return `${name} has no code on this line or after it.`;
  }
  return `The build has no lines for ${name}. Check that it is linked in, and compiled with -sym on (CodeWarrior) or -g (GCC).`;
}
