import { basename } from 'node:path';
import type { Image } from '../../../symbols/image';
import type { Build, KnownModule, Program } from '../../../symbols/model';
import { anchorAt } from '../anchor';
import { hex32 } from '../hex';
import type { ImageSet } from '../image-set';
import { functionSites } from './function-sites';
import { lineSites, type LineSites } from './line-sites';
import type { Site } from './site';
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
}

/** Does the costly look-ups once, so that binding again as modules come and go is quick. */
export type Binder = () => Binding;

/** More than this many, as for a common header, and each is read only when it loads. */
const MAX_MODULES_READ_AHEAD = 4;
const MAX_MODULES_NAMED = 3;

export function binderFor(place: CodePlace, build: Build, images: ImageSet): Binder {
  switch (place.kind) {
    case 'line':
      return lineBinder(place, build, images);
    case 'function':
      return functionBinder(place.name.trim(), build, images);
    case 'instruction':
      return instructionBinder(place.address, images);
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
  if (/^\*?0x[\da-f]{1,8}$/i.test(text))
    return instructionBinder(Number(text.replace('*', '')), images);
  const [prefix, ...rest] = text.split('::');
  const named = rest.length > 0 ? build.modules.filter((module) => module.name === prefix) : [];
  const nameIn = (id: number): string[] => [
    text,
    ...(named.some((module) => module.id === id) ? [rest.join('::')] : []),
  ];
  const modules = [
    ...new Set([
      ...build.modulesWithSymbol(text),
      ...named.filter(
        ({ program }) => program && functionSites(program, rest.join('::')).length > 0,
      ),
    ]),
  ];
  const found = new Map<number, Site[]>();
  const sitesIn = ({ id, program }: Image): Site[] => {
    const sites =
      found.get(id) ?? nameIn(id).flatMap((name) => (program ? functionSites(program, name) : []));
    found.set(id, sites);
    return sites;
  };

  return () => {
    const sites = [images.main, ...imagesOf(modules, images)].flatMap((image) =>
      inMemory(image, sitesIn(image)),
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

function instructionBinder(address: number, images: ImageSet): Binder {
  if (!Number.isInteger(address) || address < 0 || address > 0xffffffff || address % 4 !== 0) {
    const message = `${hex32(address)} is not the address of an instruction, which is a multiple of 4.`;
    return () => ({ sites: [], message, followsModules: false });
  }
  const anchor = anchorAt(address, images);
  const image = images.at(address);
  const followsModules = image !== undefined && image !== images.main;
  return () => {
    const now = anchor(images);
    return {
      sites: now === undefined ? [] : [{ address: now }],
      message: image && waitingFor([image]),
      followsModules,
    };
  };
}

function imagesOf(modules: readonly KnownModule[], images: ImageSet): Image[] {
  if (modules.length === 0) return [];
  const ids = new Set(modules.map(({ id }) => id));
  return images.modules.filter(({ id }) => ids.has(id));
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
