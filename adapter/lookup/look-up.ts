import { resolve } from 'node:path';
import type { OpenedBuild } from '../../symbols/build/open-build';
import { groupBy } from '../../symbols/collections';
import { isFile } from '../../symbols/files';
import type { KnownModule, LineRow, LinkAddress, SourceFile } from '../../symbols/model';
import { baseNameOf, componentsOf, foldName } from '../../symbols/sources/build-path';
import { describePlace, type Home, slideOf, sourceOf } from './describe-place';
import type { Place } from './place';

/** JUTException's crash screen puts an H after a number. */
const ADDRESS = /^(?:0x([\da-f]{1,8})|([\da-f]{8})h?)$/i;
/** `d_a_bg:.text+0x1c`, and `module 42 .text+0x1c` as a stack shows it. */
const IN_SECTION = /^(?:module )?([^\s:]+)[ :](\.[\w.$]+) ?[+:] ?(?:0x)?([\da-f]{1,8})$/i;
const SOURCE_LINE = /^(.+\.\w+):(\d+)$/;
const WITH_OFFSET = /^(.+?) ?\+ ?(0x[\da-f]{1,8}|\d{1,9})$/i;

/** Takes an address, a name with or without an offset, `file:line` or `module:.section+offset`. */
export function lookUp(build: OpenedBuild, typed: string, cwd: string): Place[] {
  const query = typed.trim();
  const [, prefixed, bare] = ADDRESS.exec(query) ?? [];
  const digits = prefixed ?? (build.main.symbols.named(query).length === 0 ? bare : undefined);
  if (digits) return lookUpAddress(build, parseInt(digits, 16));

  const [, moduleName, section, offset = ''] = IN_SECTION.exec(query) ?? [];
  if (moduleName && section) return inSection(build, moduleName, section, parseInt(offset, 16));
  const [, file, line] = SOURCE_LINE.exec(query) ?? [];
  if (file) return onLine(build, file, Number(line), cwd);
  const [, name = query, distance = 0] = WITH_OFFSET.exec(query) ?? [];
  return name === '' ? [] : byName(build, name, Number(distance));
}

/** In the main program or at a fixed address. Where other modules lie, only a running game knows. */
export function lookUpAddress(build: OpenedBuild, address: number): Place[] {
  const fixed = homesOf(build.modules.filter((module) => module.address !== undefined));
  return [{ program: build.main }, ...fixed]
    .map((home) => describePlace(build, home, address - (slideOf(home) ?? 0)))
    .filter(({ section, symbol }) => section ?? symbol);
}

function homesOf(modules: readonly KnownModule[]): Home[] {
  return modules.flatMap((module) => (module.program ? { module, program: module.program } : []));
}

/** By name or id. */
export function modulesCalled({ modules }: OpenedBuild, name: string): Home[] {
  return homesOf(
    modules.filter((m) => foldName(m.name) === foldName(name) || m.id === Number(name)),
  );
}

function inSection(build: OpenedBuild, module: string, name: string, offset: number): Place[] {
  return modulesCalled(build, module).flatMap((home) => {
    const section = home.program.sections.find((each) => each.name === name);
    const fits = section && offset < section.size;
    return fits ? describePlace(build, home, section.address + offset) : [];
  });
}

function byName(build: OpenedBuild, name: string, offset: number): Place[] {
  const inHomes = (homes: readonly Home[], wanted: string): Place[] =>
    homes.flatMap((home) =>
      home.program.symbols.find(wanted).map((symbol) => {
        const covers = offset === 0 || offset < symbol.size;
        return describePlace(build, home, symbol.address + offset, covers ? { symbol } : {});
      }),
    );
  const [, module = '', inner = ''] = /^([^:]+)::(.+)/.exec(name) ?? [];
  const scoped = inner ? inHomes(modulesCalled(build, module), inner) : [];
  if (scoped.length > 0) return scoped;
  return inHomes([{ program: build.main }, ...homesOf(build.modulesWithSymbol(name))], name);
}

/** Where each function's code for a line starts, or for the next line that has code. */
function onLine(build: OpenedBuild, typedPath: string, line: number, cwd: string): Place[] {
  const localPath = resolve(cwd, typedPath);
  const ending = `/${componentsOf(foldName(typedPath)).join('/')}`;
  const endsRight = (path: string | undefined): boolean =>
    `/${componentsOf(foldName(path ?? '')).join('/')}`.endsWith(ending);
  const filesIn = ({ program }: Home): readonly SourceFile[] =>
    isFile(localPath)
      ? build.sources.filesFor(localPath, program)
      : program.debug
          .filesNamed(baseNameOf(typedPath))
          .filter((file) => endsRight(file.path) || endsRight(build.sources.toLocal(file)));

  const modules = build.modulesWithSourceNamed(baseNameOf(typedPath));
  const rows = [{ program: build.main }, ...homesOf(modules)].flatMap((home) =>
    filesIn(home)
      .flatMap((file) => home.program.debug.linesOf(file))
      .filter((row) => row.isStatement && row.line >= line)
      .map((row) => ({ home, row })),
  );
  const nearest = rows.reduce((least, { row }) => Math.min(least, row.line), Infinity);
  const functionOf = (home: Home, { start }: LineRow): object | LinkAddress =>
    home.program.symbols.at(start) ?? start;
  const copies = groupBy(
    rows.filter(({ row }) => row.line === nearest),
    ({ home, row }) => functionOf(home, row),
  );
  return [...copies.values()].map((copy) => {
    const { home, row } = copy.reduce((a, b) => (b.row.start < a.row.start ? b : a));
    return { ...describePlace(build, home, row.start), source: sourceOf(build.sources, row) };
  });
}
