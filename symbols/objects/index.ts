import { Dwarf1Info } from '../dwarf1/debug-info';
import type { DebugInfo, Warn } from '../model';
import { ObjectFile } from './object-file';
import { ObjectLayout } from './object-layout';
import type { LinkedProgram } from './object-matcher';
import { ObjectSet } from './object-set';

/** The compiler's objects of one build. What is read of one serves every program that asks. */
export class ObjectLibrary {
  private readonly objects = new Map<string, ObjectFile>();
  private readonly sets = new WeakMap<readonly string[], ObjectSet>();

  constructor(private readonly warn: Warn) {}

  hasDebugInfo(path: string): boolean {
    return this.object(path).debugFile !== undefined;
  }

  /** The base names of the files that an object has code from, in lower case. */
  sourceNames(path: string): readonly string[] {
    return this.object(path).debugFile?.sourceNames() ?? [];
  }

  /**
   * The DWARF 1 in whichever of these objects a program was linked from.
   * @param paths Programs that are given the same array share its indexes.
   * @param options `typesFrom` is the main program's debug info, for a module.
   */
  debugInfoFor(
    program: LinkedProgram,
    paths: readonly string[],
    options: { readonly typesFrom?: () => DebugInfo } = {},
  ): DebugInfo {
    const set = this.sets.get(paths) ?? new ObjectSet(paths.map((path) => this.object(path)));
    this.sets.set(paths, set);
    return new Dwarf1Info(
      (complete) => new ObjectLayout(program, set, complete),
      options.typesFrom,
    );
  }

  private object(path: string): ObjectFile {
    const object = this.objects.get(path) ?? new ObjectFile(path, this.warn);
    this.objects.set(path, object);
    return object;
  }
}
