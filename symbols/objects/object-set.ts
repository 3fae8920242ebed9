import { append, groupBy, once } from '../collections';
import { isSourceName, stemOf } from '../file-names';
import type { Progress } from '../progress';
import type { ObjectFile } from './object-file';

/** Some objects, such as those that a program may have been linked from. Indexes come on demand. */
export class ObjectSet {
  private readonly byStem = once(() => groupBy(this.all, ({ stem }) => stem));

  private readonly bySource = once(() =>
    this.index(
      'Listing the source files of objects',
      (object) => object.debugFile?.sourceNames() ?? [],
    ),
  );

  private readonly byDefinition = once(() =>
    this.index('Reading the symbols of objects', (object) =>
      object.debugFile ? object.all.map(({ name }) => name) : [],
    ),
  );

  constructor(
    readonly all: readonly ObjectFile[],
    private readonly progress: Progress,
  ) {}

  /** Reads no object. */
  withStem(stem: string): readonly ObjectFile[] {
    return this.byStem().get(stem) ?? [];
  }

  /** Those that a `.c` or `.cpp` file was compiled into by itself. Reads only its namesakes. */
  compiledFrom(baseName: string): readonly ObjectFile[] {
    const namesakes = isSourceName(baseName) ? this.withStem(stemOf(baseName)) : [];
    return namesakes.filter(
      ({ debugFile }) => debugFile?.groups[0]?.headers[0].baseName === baseName,
    );
  }

  /** Reads the unit headers of every object. */
  withSource(baseName: string): readonly ObjectFile[] {
    return this.bySource().get(baseName) ?? [];
  }

  /** Reads the symbols of every object that has debug info. */
  defining(name: string): readonly ObjectFile[] {
    return this.byDefinition().get(name) ?? [];
  }

  private index(
    title: string,
    keysOf: (object: ObjectFile) => readonly string[],
  ): Map<string, ObjectFile[]> {
    const index = new Map<string, ObjectFile[]>();
    this.progress.during(title, (tick) => {
      for (const [done, object] of this.all.entries()) {
        tick(done, this.all.length);
        for (const key of object.whileOpen(() => keysOf(object)) ?? []) append(index, key, object);
      }
    });
    return index;
  }
}
