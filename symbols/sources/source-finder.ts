import { isAbsolute, join, resolve } from 'node:path';
import { append, memoize } from '../collections';
import { isSourceName } from '../file-names';
import { isFile } from '../files';
import type { Program, SourceFile, SourceResolver } from '../model';
import { realPath } from '../walk';
import {
  applySourceMap,
  baseNameOf,
  componentsOf,
  foldName,
  isAbsoluteBuildPath,
  localSpellings,
} from './build-path';
import {
  compareLikeness,
  contentLikeness,
  haveSameText,
  keepMostAlike,
  objectLikeness,
  pathLikeness,
  placeLikeness,
  type Landmark,
  type Likeness,
  type Measure,
} from './likeness';
import type { Workspace } from './workspace';

/** What else the build knows of a file. It is asked only where the path leaves doubt. */
export interface SourceClues {
  objectOf(file: SourceFile): string | undefined;
  /** The path of the program or module that it is part of. */
  programOf(file: SourceFile): string | undefined;
  landmarksOf(file: SourceFile): readonly Landmark[];
  /** The files of its program that have its name, itself included. */
  filesNamedLike(file: SourceFile): readonly SourceFile[];
}

/** Finds the local file for a path from the build. Where it cannot tell, it gives none. */
export class SourceFinder implements SourceResolver {
  /** The files that the user has set breakpoints in, by folded name, as the editor spells them. */
  private readonly chosen = new Map<string, string[]>();
  private local = memoize((file: SourceFile) => this.findLocal(file));
  private readonly realPath = memoize(realPath);
  private readonly byPath = memoize((path: string) => this.findByPath(path));

  constructor(
    private readonly workspace: Workspace,
    private readonly sourceMap: Readonly<Record<string, string>>,
    private readonly clues: SourceClues,
  ) {}

  toLocal(file: SourceFile): string | undefined {
    return this.local(file);
  }

  private findLocal(file: SourceFile): string | undefined {
    const candidates = this.candidatesFor(file);
    const chosen = this.chosen.get(foldName(baseNameOf(file.path))) ?? [];
    const picked = chosen.find((path) => this.accepts(file, path));
    return picked ?? (candidates.length === 1 || this.areCopies(file) ? candidates[0] : undefined);
  }

  filesFor(localPath: string, program: Program): readonly SourceFile[] {
    const name = baseNameOf(localPath);
    // The link's name and its target's may differ, and so may their Unicode forms.
    const names = new Set([name, name.normalize('NFC'), baseNameOf(this.realPath(localPath))]);
    const named = new Set([...names].flatMap((each) => program.debug.filesNamed(each)));
    const files = [...named].filter((file) => this.accepts(file, localPath));
    if (files.length > 0 && !this.chosen.get(foldName(name))?.includes(localPath)) {
      append(this.chosen, foldName(name), localPath);
      this.local = memoize((file) => this.findLocal(file));
    }
    return files;
  }

  /** The best local files: none, one, or several that nothing tells apart. */
  readonly candidatesFor = memoize((file: SourceFile): readonly string[] => {
    const exact = this.byPath(file.path);
    if (exact) return [exact];
    const named = this.workspace.filesNamed(baseNameOf(this.pathOf(file)));
    const free = named.filter((path) => !this.belongsToNamesake(file, path));
    const distinct = free.filter((path, at) => !free.slice(0, at).some((p) => this.same(p, path)));
    const byPath: Measure = (path) => pathLikeness(this.pathOf(file), path);
    const byObject: Measure = (path) => this.objectLikeness(file, path);
    const byText: Measure = (path) => [contentLikeness(this.clues.landmarksOf(file), path)];
    const byDepth: Measure = (path) =>
      this.clues.objectOf(file) ? [-componentsOf(path).length] : [];
    const byPlace: Measure = (path) =>
      placeLikeness(this.pathOf(file), path, this.clues.programOf(file));
    // A header's object is only whichever one included it.
    const measures = isSourceName(file.path)
      ? [byPath, byObject, byText, byDepth, byPlace]
      : [byPath, byText, byObject, byPlace];
    return measures.reduce(keepMostAlike, distinct);
  });

  private readonly areCopies = memoize((file: SourceFile): boolean => {
    const [first, ...others] = this.candidatesFor(file);
    return first !== undefined && others.every((other) => haveSameText(first, other));
  });

  /** A file that the search did not reach is taken at the user's word, if it fits better. */
  private accepts(file: SourceFile, localPath: string): boolean {
    const candidates = this.candidatesFor(file);
    if (candidates.some((path) => this.same(path, localPath))) return true;
    const [best] = candidates;
    const exact = this.byPath(file.path);
    if (exact) {
      const moved = this.workspace.relativePath(exact) === undefined;
      return moved && haveSameText(exact, localPath);
    }
    const listed = this.workspace.filesNamed(baseNameOf(localPath));
    if (listed.some((path) => this.same(path, localPath))) return false;
    if (this.belongsToNamesake(file, localPath)) return false;
    const fit = (path: string): Likeness => pathLikeness(this.pathOf(file), path);
    return best === undefined || compareLikeness(fit(localPath), fit(best)) > 0;
  }

  private same(a: string, b: string): boolean {
    return this.realPath(a) === this.realPath(b);
  }

  private pathOf(file: SourceFile): string {
    return applySourceMap(file.path, this.sourceMap) ?? file.path;
  }

  /** The file that a path names outright. A bare name could be in any folder, so it names none. */
  private findByPath(path: string): string | undefined {
    const { root } = this.workspace;
    const mapped = applySourceMap(path, this.sourceMap);
    if (mapped !== undefined) {
      const target = isAbsolute(mapped) ? resolve(mapped) : join(root, mapped);
      if (isFile(target)) return this.workspace.spell(target);
    }
    let guesses: string[] = [];
    if (isAbsoluteBuildPath(path)) guesses = localSpellings(path, process.platform);
    else if (componentsOf(path).length > 1) guesses = [componentsOf(path).join('/')];
    const found = guesses.map((guess) => resolve(root, guess)).find(isFile);
    return found && this.workspace.spell(this.copyInWorkspace(found) ?? found);
  }

  /** A project that was copied after it was built still names the original's files. */
  private copyInWorkspace(path: string): string | undefined {
    if (this.workspace.relativePath(path) !== undefined) return undefined;
    const components = componentsOf(path);
    const endings = components.map((_, at) => join(this.workspace.root, ...components.slice(at)));
    return endings.find((ending) => isFile(ending) && haveSameText(ending, path));
  }

  private objectLikeness(file: SourceFile, localPath: string): Likeness {
    const object = this.clues.objectOf(file);
    if (object === undefined) return [0, 0];
    const shorten = (path: string): string => this.workspace.relativePath(path) ?? path;
    return objectLikeness(shorten(object), shorten(localPath));
  }

  /** Keeps a library's `main.c`, whose source is absent, from being shown as the project's. */
  private belongsToNamesake(file: SourceFile, localPath: string): boolean {
    const rivals = this.clues.filesNamedLike(file).filter((other) => !isSameSource(file, other));
    if (rivals.length === 0) return false;
    const fit = (each: SourceFile): Likeness => [
      ...pathLikeness(this.pathOf(each), localPath),
      ...this.objectLikeness(each, localPath),
    ];
    const evidence = (each: SourceFile): number =>
      contentLikeness(this.clues.landmarksOf(each), localPath);
    const own = evidence(file);
    if (own === 1) return false;
    return rivals.some((rival) => {
      const lead = compareLikeness(fit(rival), fit(file));
      return (lead > 0 && own === 0) || (lead >= 0 && evidence(rival) > own);
    });
  }
}

/** A header has an entry for each object that took code from it; a bare source name may repeat. */
function isSameSource(a: SourceFile, b: SourceFile): boolean {
  if (a === b) return true;
  if (baseNameOf(a.path) === a.path && isSourceName(a.path)) return false;
  const normal = ({ path }: SourceFile): string => componentsOf(foldName(path)).join('/');
  return a.path === b.path || normal(a) === normal(b);
}
