import { getOrAdd } from '../../../symbols/dwarf/lookup';
import type { Image } from '../../../symbols/image';
import type { Binder, BoundSite, Surroundings } from './binding';
import { functionSites } from './function-sites';
import { lineSites } from './line-sites';
import type { CodePlace } from './spec';

/** Moves a breakpoint to the recompiled code, where there is some. */
export function withPatches(
  bind: Binder,
  place: Exclude<CodePlace, { kind: 'instruction' }>,
  { build, images }: Surroundings,
): Binder {
  const found = new WeakMap<Image, BoundSite[]>();
  const sitesIn = (image: Image): BoundSite[] => {
    const { program } = image;
    if (!program) return [];
    const sites =
      place.kind === 'line'
        ? (lineSites(program, build.sources.filesFor(place.path, program), place)?.sites ?? [])
        : functionSites(program, place.name.trim().replace(`${image.name}::`, ''));
    return sites.flatMap((site) => {
      const address = image.toRuntime(site.link) ?? 0;
      return image.toLink(address) === site.link ? { ...site, address } : [];
    });
  };
  return () => {
    const binding = bind();
    if (images.patches.length === 0) return binding;
    const fresh = images.patches.flatMap((image) =>
      getOrAdd(found, image, () => sitesIn(image)).filter(
        ({ address }) => images.at(address) === image && images.redirectOf(address) === undefined,
      ),
    );
    const kept = binding.sites.filter(
      ({ address }) =>
        !images.isOldCode(address) && images.at(address) === images.originalAt(address),
    );
    if (fresh.length === 0 && kept.length === binding.sites.length) return binding;
    const sites = [...fresh, ...kept];
    return {
      sites,
      line: sites[0]?.position?.line,
      message: 'The applied changes have no code there.',
      followsModules: binding.followsModules,
    };
  };
}
