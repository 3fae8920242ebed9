import { posix } from 'node:path';
import picomatch from 'picomatch';
import { memoize } from '../../../symbols/collections';
import type { SourceFile, SourceResolver } from '../../../symbols/model';
import type { Spot } from './spot';

/** The headers of GCC, devkitPro, and CodeWarrior's library. */
const TOOLCHAIN =
  /\/include\/c\+\+\/|\/lib\/gcc(?:-cross)?\/|^\/usr\/(?:[^/]+\/)?include\/|\/devkitpro\/(?:devkitPPC|libogc2?|portlibs)\/|\/MSL(?:_C(?:\+\+|ommon)?)?\/(?:.+\/)?[^./]+(?:\.h)?$/i;

/** The sources that a step passes over. */
export class SkippedFiles {
  private readonly rules: { skips: boolean; matches(path: string): boolean }[];

  /** @param globs The last that matches a file decides, and one that starts with `!` keeps it. */
  constructor(
    private readonly sources: SourceResolver,
    globs: readonly string[] = [],
  ) {
    this.rules = globs.map((typed) => {
      const glob = withSlashes(typed.replace(/^!/, ''));
      const isRooted = /^(?:\/|\*\*|[a-z]:)/i.test(glob);
      const anywhere = isRooted ? glob : `**/${glob.replace(/^\.\//, '')}`;
      const isMatch = picomatch([anywhere, `${anywhere.replace(/\/$/, '')}/**`], {
        dot: true,
        nocase: true,
      });
      // A folder's name may hold a glob's own characters, as `Program Files (x86)` does.
      const [folder = ''] = /^[^*?]*\//.exec(glob) ?? [];
      const isMatchWithin = picomatch(glob.slice(folder.length) || '**', {
        dot: true,
        nocase: true,
      });
      const matches = (path: string): boolean =>
        isMatch(path) ||
        (isRooted &&
          path.toLowerCase().startsWith(folder.toLowerCase()) &&
          isMatchWithin(path.slice(folder.length)));
      return { skips: !typed.startsWith('!'), matches };
    });
  }

  readonly has = memoize((file: SourceFile): boolean => {
    const local = this.sources.toLocal(file);
    const paths = [file.path, ...(local ? [local] : [])].map((path) =>
      posix.normalize(withSlashes(path)).replace(/^(\.\.\/)+/, ''),
    );
    const rule = this.rules.findLast((each) => paths.some((path) => each.matches(path)));
    return rule?.skips ?? (!local || paths.some((path) => TOOLCHAIN.test(path)));
  });

  /** Whether the frame that is `depth` inlined calls out from an instruction is passed over. */
  hasFrame({ row, inlines }: Spot, depth = inlines.length): boolean {
    const position = depth === 0 ? row : (inlines[depth - 1]?.inlined?.callSite ?? row);
    return !position || this.has(position.file);
  }

  /** The first frame that is not, from `depth` inwards. */
  firstShown(spot: Spot, depth: number): number | undefined {
    while (depth >= 0 && this.hasFrame(spot, depth)) depth--;
    return depth < 0 ? undefined : depth;
  }
}

const withSlashes = (path: string): string => path.replaceAll('\\', '/');
