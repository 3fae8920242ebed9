import { append } from '../collections';
import { stemOf } from '../dwarf1/placement';
import type { ObjectFile } from './object-file';

/** The objects that a program may have been linked from. Each index is made on first use. */
export class ObjectSet {
  private byStem: Map<string, ObjectFile[]> | undefined;
  private byDefinition: Map<string, ObjectFile[]> | undefined;
  private bySource: Map<string, ObjectFile[]> | undefined;

  constructor(readonly all: readonly ObjectFile[]) {}

  /** Reads no object. */
  withStem(stem: string): readonly ObjectFile[] {
    this.byStem ??= this.index(({ path }) => [stemOf(path)]);
    return this.byStem.get(stem) ?? [];
  }

  /** Reads the unit headers of every object. */
  withSource(baseName: string): readonly ObjectFile[] {
    this.bySource ??= this.index(({ debugFile }) => debugFile?.sourceNames() ?? []);
    return this.bySource.get(baseName) ?? [];
  }

  /** Reads the symbols of every object that has debug info. */
  defining(name: string): readonly ObjectFile[] {
    this.byDefinition ??= this.index((object) =>
      object.debugFile ? Array.from(object.all, (definition) => definition.name) : [],
    );
    return this.byDefinition.get(name) ?? [];
  }

  private index(keysOf: (object: ObjectFile) => readonly string[]): Map<string, ObjectFile[]> {
    const index = new Map<string, ObjectFile[]>();
    for (const object of this.all) {
      for (const key of keysOf(object)) append(index, key, object);
    }
    return index;
  }
}
