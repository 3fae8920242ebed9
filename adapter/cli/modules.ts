import type { Command } from 'commander';
import { hex32 } from '../engine/game/words';
import type { LoadedModule, ModuleInfo } from '../library/api';
import { addBuildFlags, type BuildFlags, buildOptionsFrom } from './build-options';
import { printJson, printLine, printTable, shortPath } from './output';

interface Flags extends BuildFlags {
  readonly target?: string;
  readonly flushDataCache?: boolean;
  readonly all?: boolean;
  readonly json?: boolean;
}

type Row = (LoadedModule & { loaded: true }) | (ModuleInfo & { loaded: false });

const ONE_CONNECTION = `
Dolphin takes one connection for each boot. To run this more than once, or
beside the editor, go through \`antumbra proxy\`.`;

export function addModulesCommand(program: Command): void {
  const command = program
    .command('modules')
    .description('list the modules that a running game has loaded')
    .argument('<program>', 'the main ELF or DOL')
    .option('--target <address>', 'host:port, a host or a Unix socket (default: 127.0.0.1:2159)')
    .option('--flush-data-cache', 'Wii: have the game flush its data cache first (default)')
    .option('--no-flush-data-cache', 'Wii: do not: the list can then be out of date')
    .option('--all', 'also list the modules of the build that are not loaded')
    .option('--json', 'print JSON')
    .addHelpText('after', ONE_CONNECTION);
  addBuildFlags(command).action(async (path: string, flags: Flags) => {
    const rows = await readModules(path, flags);
    if (flags.json) printJson(rows);
    else if (rows.length === 0) printLine('No modules are loaded.');
    else
      printTable([
        ['id', 'name', 'address', 'size', 'imports', 'symbols'],
        ...rows.flatMap(cellsOf),
      ]);
  });
}

async function readModules(path: string, flags: Flags): Promise<Row[]> {
  const { openBuild } = await import('../../symbols/build/open-build');
  const { connectGame } = await import('../library/connected-game');
  const options = buildOptionsFrom(path, flags);
  const build = await openBuild(options);
  const game = await connectGame(build, flags.target, {
    ...options,
    flushDataCache: flags.flushDataCache,
  });
  const loaded = await game.modules().finally(() => game.detach());
  const others = build.modules.filter(
    ({ id, name }) => flags.all && !loaded.some((m) => m.id === id || (id < 0 && m.name === name)),
  );
  return [
    ...loaded.map((module): Row => ({ ...module, loaded: true })),
    ...others.map(({ id, name, format, symbolFile }): Row => ({
      id,
      name,
      format,
      symbolFile,
      loaded: false,
    })),
  ];
}

function cellsOf(row: Row): string[][] {
  const symbols = row.symbolFile ? shortPath(row.symbolFile) : 'none';
  const id = row.id < 0 ? row.format : `${row.id}`;
  if (!row.loaded) return [[id, row.name, 'not loaded', '', '', symbols]];
  const imports = row.imports.map((id) => (id === 0 ? 'main' : id)).join(', ');
  return [
    [id, row.name, hex32(row.address), '', imports, symbols],
    ...row.sections.map(({ name, address, size }) => {
      return ['', `  ${name}`, hex32(address), `0x${size.toString(16)}`];
    }),
  ];
}
