import type { KnownModule } from '../../../symbols/model';
import { currentImage, type EvaluationContext } from '../values/context';
import { type Owner, ownerOf } from '../variables/definition';

const MAX_CACHED_NAMES = 1000;

/** The current module, then the main program, then what has been added to them. */
export function nearbyOwners(context: EvaluationContext): Owner[] {
  const [current, { main, patches }] = [currentImage(context), context.game.images];
  const images = new Set([
    current,
    current.original,
    main,
    ...patches.filter(({ original }) => original === main || original === current.original),
  ]);
  return [...images].flatMap((image) => ownerOf(image) ?? []);
}

/** For `module::name`. The main program answers to its own name. */
export function moduleNamed(name: string, context: EvaluationContext): Owner | undefined {
  const { images, build } = context.game;
  const loaded = images.all.find((image) => image.name === name);
  if (loaded) return ownerOf(loaded);
  const known = build.modules.find((module) => module.name === name);
  return known && ownerOfModule(known, context);
}

export function ownerOfModule(module: KnownModule, { game }: EvaluationContext): Owner | undefined {
  const { name, program } = module;
  return (
    program && { name, program, image: game.images.modules.find((image) => image.isOf(module)) }
  );
}

/** What a name means depends only on the loaded modules and the block, so conditions are cheap. */
export function cachedLookUp<T>(name: string, context: EvaluationContext, lookUp: () => T): T {
  const { names } = context.game.images;
  const place = context.frame?.scopes[0] ?? context.frame?.function ?? currentImage(context);
  const byName = names.get(place) ?? new Map<string, unknown>();
  names.set(place, byName);
  if (byName.size >= MAX_CACHED_NAMES) byName.clear();
  if (!byName.has(name)) byName.set(name, lookUp());
  return byName.get(name) as T;
}
