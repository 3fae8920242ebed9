import { append } from '../collections';
import { SymbolError } from '../errors';
import { isFile, readTextFile } from '../files';
import type { Warn } from '../model';
import { orWarn } from './warnings';

/** What decomp-toolkit's config.json says of a build. */
export class DtkConfig {
  /** By lower-case name. */
  readonly moduleIds = new Map<string, number>();
  /** The ids of the programs that link a unit, by its lower-case path without an extension. */
  private readonly owners = new Map<string, number[]>();
  /** Its units were cut from the original game, into folders named `obj`, with no debug info. */
  hasExtractedObjects = false;

  /** Undefined where there is none, or the file is some other tool's. */
  static read(path: string, warn: Warn): DtkConfig | undefined {
    return isFile(path) ? orWarn(warn, () => DtkConfig.parse(readTextFile(path), path)) : undefined;
  }

  static parse(text: string, path: string): DtkConfig | undefined {
    if (!text.includes('"module_id"')) return undefined;
    let root: unknown;
    try {
      root = JSON.parse(text);
    } catch {
      throw new SymbolError(`${path} is not valid JSON. Configure the build again.`);
    }
    const config = new DtkConfig();
    config.addUnits(root, 0);
    for (const module of listIn(root, 'modules')) {
      const [name, id] = [fieldOf(module, 'name'), fieldOf(module, 'module_id')];
      if (typeof name !== 'string' || typeof id !== 'number' || id !== id >>> 0 || !id) continue;
      config.moduleIds.set(name.toLowerCase(), id);
      config.addUnits(module, id);
    }
    return config;
  }

  /** The ids of the programs that link an object, 0 being the main one. A mod's may be unlisted. */
  ownersOf(objectPath: string): readonly number[] | undefined {
    let ending = keyOf(objectPath);
    while (!this.owners.has(ending) && ending.includes('/')) {
      ending = ending.slice(ending.indexOf('/') + 1);
    }
    return this.owners.get(ending);
  }

  private addUnits(program: unknown, id: number): void {
    for (const unit of listIn(program, 'units')) {
      const [name, object] = [fieldOf(unit, 'name'), fieldOf(unit, 'object')];
      if (typeof name === 'string') append(this.owners, keyOf(name), id);
      this.hasExtractedObjects ||= typeof object === 'string' && /[\\/]obj[\\/]/.test(object);
    }
  }
}

function keyOf(path: string): string {
  return path
    .toLowerCase()
    .replaceAll('\\', '/')
    .replace(/\.\w+$/, '');
}

function fieldOf(value: unknown, name: string): unknown {
  return typeof value === 'object' && value ? (value as Record<string, unknown>)[name] : undefined;
}

function listIn(value: unknown, name: string): readonly unknown[] {
  const list = fieldOf(value, name);
  return Array.isArray(list) ? list : [];
}
