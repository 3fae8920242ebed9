import type { KnownModule } from '../../../symbols/model';
import { currentImage, type EvaluationContext } from '../values/context';
import { type Owner, ownerOf } from '../values/definition';

const MAX_CACHED_NAMES = 1000;

/** The current module, then the main program. */
export function nearbyOwners(context: EvaluationContext): Owner[] {
  const images = new Set([currentImage(context), context.game.images.main]);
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
  const { id, name, program } = module;
  return program && { name, program, image: game.images.modules.find((image) => image.id === id) };
}

export type NameCache<T> = WeakMap<object, WeakMap<object, Map<string, T>>>;

/** What a name means depends only on the loaded modules and the block, so conditions are cheap. */
export function cachedLookUp<T>(
  cache: NameCache<T>,
  name: string,
  context: EvaluationContext,
  lookUp: () => T,
): T {
  const { modules } = context.game.images;
  const place = context.frame?.scopes[0] ?? context.frame?.function ?? currentImage(context);
  const byPlace = cache.get(modules) ?? new WeakMap<object, Map<string, T>>();
  cache.set(modules, byPlace);
  const byName = byPlace.get(place) ?? new Map<string, T>();
  byPlace.set(place, byName);
  if (byName.size >= MAX_CACHED_NAMES) byName.clear();
  if (!byName.has(name)) byName.set(name, lookUp());
  return byName.get(name) as T;
}
