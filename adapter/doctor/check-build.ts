import { noDebugInfo, openBuild, type OpenedBuild } from '../../symbols/build/open-build';
import type { BuildOptions } from '../../symbols/build/options';
import { groupBy } from '../../symbols/collections';
import { SymbolError } from '../../symbols/errors';
import { isFile, modifiedAt } from '../../symbols/files';
import type { KnownModule, LinkerSymbol, Program, SourceFile } from '../../symbols/model';
import { Progress } from '../../symbols/progress';
import { AUTO_DISC } from '../config/defaults';
import { discsFor } from '../config/find-builds';
import { UserError } from '../engine/game/errors';
import { hex32 } from '../engine/game/words';
import { chooseDisc, holdsBuild, REBUILD_DISC } from '../launch/choose-disc';
import { checkWiiStub } from './check-wii-stub';
import { type Check, counted } from './finding';

/** Where devkitPro builds and installs its own packages. Its `examples` are the user's to build. */
const TOOLCHAIN =
  /devkitpro[\\/](pacman-packages|buildscripts|devkitppc|portlibs)[\\/]|[\\/](libogc2?|newlib|libgcc|libgloss|libstdc\+\+-v3)(-[\d.]+)?[\\/]|^\/usr\/(lib|include|powerpc)/i;

/** Reads the whole build, which a debug session never does, and reports what it would meet. */
export async function checkBuild(
  options: Omit<BuildOptions, 'warn'>,
  game = AUTO_DISC,
): Promise<Check[]> {
  const warnings: string[] = [];
  let build: OpenedBuild;
  try {
    build = await openBuild({ ...options, warn: (message) => warnings.push(message) });
  } catch (error) {
    if (!(error instanceof SymbolError)) throw error;
    return [withFix('problem', error.message)];
  }
  const progress = new Progress(options.progress);
  const { main, modules } = build;
  const files = new Map<SourceFile, string | undefined>();
  const locate = (file: SourceFile): void => {
    if (!files.has(file)) files.set(file, build.sources.toLocal(file));
  };
  const hasLines = ({ debug }: Program, { address, size }: LinkerSymbol): boolean => {
    const rows = debug.linesIn({ start: address, end: address + Math.max(size, 4) });
    rows.forEach(({ file }) => locate(file));
    return rows.length > 0;
  };
  const functions = functionsOf(main);
  const covered = progress.filter('Reading lines', functions, (each) => hasLines(main, each));
  const mainCoverage = { functions: functions.length, withLines: covered.length };
  // Of a game's hundreds of modules, one function from each object has to do.
  const withLines = progress.filter('Reading modules', modules, ({ program }) => {
    if (!program) return false;
    const objects = [...groupBy(functionsOf(program), (each) => each.origin ?? each).values()];
    return objects.filter((own) => own.some((each) => hasLines(program, each))).length > 0;
  });
  const checks = [
    ...checkProgram(
      main,
      mainCoverage,
      withLines.length > 0,
      modules.some(({ isMod }) => isMod),
    ),
    ...checkModules(build, withLines.length),
    ...checkSources(build, files, options.cwd),
    ...checkAges(build, files),
    ...(await checkDisc(main, game, options.cwd)),
    checkWiiStub(build),
  ];
  const others = warnings.filter((warning) => warning !== noDebugInfo(main));
  return [...checks, ...others.map((warning) => withFix('warning', warning))];
}

/** The readers' messages end in their remedy. */
function withFix(status: Check['status'], text: string): Check {
  const [, message = text, fix] = /^(.*\.) ([A-Z].*)$/s.exec(text) ?? [];
  return { status, message, fix };
}

interface Coverage {
  readonly functions: number;
  readonly withLines: number;
}

function functionsOf({ symbols }: Program): LinkerSymbol[] {
  return symbols.all.filter(({ kind }) => kind === 'function');
}

function checkProgram(
  main: Program,
  { functions, withLines }: Coverage,
  modded: boolean,
  hasMods: boolean,
): Check[] {
  const symbols = counted(main.symbols.all.length, 'symbol');
  const found: Check = { status: 'ok', message: `The program is ${main.path}, with ${symbols}.` };
  // A mod on a retail game is complete without debug info for the game.
  const lacking = modded ? 'warning' : 'problem';
  if (!main.hasDebugInfo && hasMods) return [found];
  if (!main.hasDebugInfo) return [found, withFix(lacking, noDebugInfo(main))];
  const share = `${withLines.toLocaleString('en')} of ${counted(functions, 'function')}`;
  const message = `Debug info: ${main.debug.description}. It has lines for ${share}.`;
  const fix = 'It describes other code than was linked. Build everything again.';
  const fits = withLines > 0 || functions === 0;
  return [found, fits ? { status: 'ok', message } : { status: lacking, message, fix }];
}

function checkModules({ modules }: OpenedBuild, withLines: number): Check[] {
  if (modules.length === 0) return [{ status: 'ok', message: 'No modules were found.' }];
  const bare = modules.filter(({ program }) => !program);
  const message = `${counted(modules.length, 'module')}: ${modules.length - bare.length} with symbols, ${withLines} with debug info.`;
  const checks: Check[] = [{ status: 'ok', message }];
  checks.push(...modules.filter(({ id }) => id < 0).map(howItIsFound));
  if (bare.length > 0) {
    checks.push({
      status: 'warning',
      message: `No symbols for ${counted(bare.length, 'module')}.`,
      fix: 'Keep the .plf, .elf or map that a .rel was made from beside it, under the same name.',
      details: bare.map(({ name, files }) => files.rel ?? name),
    });
  }
  const shared = [...groupBy(modules, ({ id }) => id)].filter(([, group]) => group.length > 1);
  if (shared.length > 0) {
    checks.push({
      status: 'warning',
      message: 'Several modules have the same id.',
      fix: 'If they are not all of this build, name the right ones with "modules".',
      details: shared.map(([id, group]) => `${id}: ${group.map(({ name }) => name).join(', ')}`),
    });
  }
  return checks;
}

function checkAges(
  { main, modules }: OpenedBuild,
  files: ReadonlyMap<SourceFile, string | undefined>,
): Check[] {
  const built = Math.max(
    ...[main.path, ...modules.flatMap(({ symbolFile }) => symbolFile ?? [])].map(modifiedAt),
  );
  const edited = [...new Set(files.values())]
    .filter((path) => path !== undefined)
    .filter((path) => modifiedAt(path) > built);
  const message = `${counted(edited.length, 'source file')} changed after the build.`;
  return edited.length > 0
    ? [{ status: 'warning', message, fix: 'Build again.', details: edited.sort() }]
    : [];
}

async function checkDisc(main: Program, game: string, root: string): Promise<Check[]> {
  if (game === AUTO_DISC && (await discsFor(root, main.path)).length === 0) return [];
  try {
    const disc = game === AUTO_DISC ? await chooseDisc(root, main) : game;
    if (!isFile(disc))
      return [{ status: 'problem', message: `${disc} does not exist.`, fix: REBUILD_DISC }];
    const holds = await holdsBuild(disc, main);
    if (holds) return [{ status: 'ok', message: `${disc} holds this build.` }];
    if (holds === false)
      return [{ status: 'problem', message: `${disc} holds another build.`, fix: REBUILD_DISC }];
    return modifiedAt(disc) < modifiedAt(main.path) && main.hasDebugInfo
      ? [
          {
            status: 'warning',
            message: `${disc} is older than the build, and cannot be looked into.`,
            fix: REBUILD_DISC,
          },
        ]
      : [{ status: 'ok', message: `A launch boots ${disc}, which cannot be looked into.` }];
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [withFix('problem', error.message)];
  }
}

function howItIsFound({ name, format, address, hookSets = [], program }: KnownModule): Check {
  const versions =
    hookSets.length > 1 ? `, for ${hookSets.map(({ version }) => version).join(', ')}` : '';
  const objects = program?.parts?.length
    ? ` It was linked from ${counted(program.parts.length, 'object')}.`
    : '';
  const how =
    address !== undefined
      ? `is looked for at ${hex32(address)}`
      : format === 'Kamek'
        ? `is found by its ${counted(hookSets[0]?.hooks.length ?? 0, 'hook')}${versions}`
        : `is known by ${format === 'RSO' ? 'the name in its header' : 'the sizes of its sections'}`;
  return { status: 'ok', message: `${name} (${format}) ${how}.${objects}` };
}

function checkSources(
  { sources }: OpenedBuild,
  files: ReadonlyMap<SourceFile, string | undefined>,
  cwd: string,
): Check[] {
  const found = new Set([...files.values()].filter((local) => local !== undefined));
  const [missing, foreign, unclear] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const [file, local] of files) {
    if (local !== undefined) continue;
    const candidates = sources.candidatesFor(file);
    if (candidates.length === 0) (TOOLCHAIN.test(file.path) ? foreign : missing).add(file.path);
    else unclear.add(`${file.path}: ${candidates.join(' or ')}`);
  }
  const checks: Check[] = [];
  if (found.size > 0) {
    checks.push({ status: 'ok', message: `Found ${counted(found.size, 'source file')}.` });
  }
  if (foreign.size > 0) {
    const message = `The toolchain's libraries have ${counted(foreign.size, 'source file')} that are not here, and need not be.`;
    checks.push({ status: 'ok', message });
  }
  if (missing.size > 0) {
    checks.push({
      status: found.size > 0 ? 'warning' : 'problem',
      message: `${counted(missing.size, 'source file')} cannot be found under ${cwd}.`,
      fix: `Set "cwd" to the folder that holds the sources, or map their folder with "sourceMap". A library's sources need not be there.`,
      details: [...missing].sort(),
    });
  }
  if (unclear.size > 0) {
    checks.push({
      status: 'warning',
      message: `${counted(unclear.size, 'source file')} could be any of several local files.`,
      fix: 'Map each to the right file with "sourceMap", or set a breakpoint in that file.',
      details: [...unclear].sort(),
    });
  }
  return checks;
}
