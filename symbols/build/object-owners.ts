import { append, groupBy, once } from '../collections';
import { stemOf } from '../file-names';
import type { BuildFiles } from './build-files';

/** Which objects may have gone into which program, going by config.json alone. */
export class ObjectOwners {
  constructor(private readonly files: Pick<BuildFiles, 'objects' | 'config'>) {}

  /** @param id 0 for the main program. */
  candidatesFor(id: number): readonly string[] {
    const { byOwner, unlisted } = this.sorted();
    const listed = byOwner.get(id);
    // Programs that are given one array share what is learnt of it.
    return listed ? [...listed, ...unlisted] : unlisted;
  }

  /** Those that may have gone into some module. */
  readonly ofModules = once((): readonly string[] => {
    const { byOwner, unlisted } = this.sorted();
    if (byOwner.size === 0) return unlisted;
    const listed = [...byOwner].flatMap(([id, paths]) => (id === 0 ? [] : paths));
    return [...new Set([...listed, ...unlisted])];
  });

  /** Those named like a source file. */
  namedLike(path: string): readonly string[] {
    return this.byStem().get(stemOf(path)) ?? [];
  }

  private readonly byStem = once(() => groupBy(this.files.objects, stemOf));

  private readonly sorted = once(() => {
    const byOwner = new Map<number, string[]>();
    const unlisted: string[] = [];
    for (const path of this.files.objects) {
      const owners = this.files.config?.ownersOf(path);
      if (!owners) unlisted.push(path);
      for (const id of owners ?? []) append(byOwner, id, path);
    }
    return { byOwner, unlisted };
  });
}
