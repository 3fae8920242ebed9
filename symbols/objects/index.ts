import { memoize } from '../collections';
import { Dwarf1Info, type SearchOptions } from '../dwarf1/debug-info';
import type { DebugInfo, Warn } from '../model';
import { Progress } from '../progress';
import { asFound } from '../stamps';
import { ObjectFile } from './object-file';
import { ObjectLayout } from './object-layout';
import type { LinkedProgram } from './object-matcher';
import { ObjectSet } from './object-set';

/** The compiler's objects of one build. What is read of one serves every program that asks. */
export class ObjectLibrary {
  private readonly object = memoize(
    (path: string) => new ObjectFile(path, this.warn, this.unchanged),
  );
  private readonly setOf = memoize(
    (paths: readonly string[]) => new ObjectSet(paths.map(this.object), this.progress),
  );

  /** @param everyPath All of the build's objects, among which a source file's own is looked for. */
  constructor(
    private readonly warn: Warn,
    private readonly everyPath: readonly string[] = [],
    private readonly progress = new Progress(),
    private readonly unchanged = asFound,
  ) {}

  hasDebugInfo(path: string): boolean {
    return this.object(path).debugFile !== undefined;
  }

  /**
   * Which of these objects have code from a file. One that has an object of its own is taken not
   * to be included by others as well, which saves opening thousands.
   * @param baseName In lower case.
   */
  withSource(paths: readonly string[], baseName: string): string[] {
    const set = this.setOf(paths);
    const isCompiled = this.setOf(this.everyPath).compiledFrom(baseName).length > 0;
    return (isCompiled ? set.compiledFrom(baseName) : set.withSource(baseName)).map((o) => o.path);
  }

  /**
   * The DWARF 1 in whichever of these objects a program was linked from.
   * @param paths Programs that are given the same array share its indexes.
   */
  debugInfoFor(
    program: LinkedProgram,
    paths: readonly string[],
    { typesFrom }: Pick<SearchOptions, 'typesFrom'> = {},
  ): DebugInfo {
    const [own, every] = [this.setOf(paths), this.setOf(this.everyPath)];
    const options = { typesFrom, progress: this.progress };
    return new Dwarf1Info((complete) => new ObjectLayout(program, own, every, complete), options);
  }
}
