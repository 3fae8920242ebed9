import { type Command, InvalidArgumentError } from 'commander';
import { resolveTyped } from '../../symbols/build/expand-paths';
import type { BuildOptions, PlacedFile } from '../../symbols/build/options';
import { printNotice, printWarning } from './output';

/** The flags that say where a build's parts are. They mirror the launch keys. */
export interface BuildFlags {
  readonly cwd?: string;
  readonly debugInfo?: string;
  readonly symbols?: string[];
  readonly objects?: string[];
  readonly modules?: string[];
  readonly sourceMap?: Record<string, string>;
}

export function addBuildFlags(command: Command): Command {
  return command
    .option('--cwd <folder>', 'where to look for sources (default: the current folder)')
    .option('--debug-info <file>', "a separate file of DWARF, such as umbra's debug_info.o")
    .option(
      '--symbols <path>',
      'a map or a list of symbols, or a folder or glob (repeatable)',
      collect,
    )
    .option('--objects <path>', 'a folder or glob of compiler objects (repeatable)', collect)
    .option(
      '--modules <path>',
      "a module's or a mod's file, a folder or glob of them, or FILE@0xADDRESS (repeatable)",
      collect,
    )
    .option(
      '--source-map <from=to>',
      'a build path prefix and its local one (repeatable)',
      addPair,
    );
}

/** As in any command, paths count from the current folder, whatever `--cwd` is. */
export const pathOf = (typed: string): string => resolveTyped(process.cwd(), typed);

export function buildOptionsFrom(program: string, flags: BuildFlags): BuildOptions {
  const absolute = (paths?: string[]): string[] | undefined => paths?.map((path) => pathOf(path));
  return {
    program: pathOf(program),
    cwd: pathOf(flags.cwd ?? '.'),
    debugInfo: flags.debugInfo && pathOf(flags.debugInfo),
    symbols: absolute(flags.symbols),
    objects: absolute(flags.objects),
    modules: absolute(flags.modules)?.map(withAddress),
    sourceMap: flags.sourceMap,
    warn: printWarning,
    progress: (message) => {
      if (message && process.stderr.isTTY) printNotice(`${message}…`);
    },
  };
}

function withAddress(text: string): string | PlacedFile {
  const [, file, address] = /^(.+)@(0x[\da-f]{1,8})$/i.exec(text) ?? [];
  return file ? { file, address: Number(address) } : text;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function addPair(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = pair.indexOf('=');
  if (at < 0) throw new InvalidArgumentError('Write it as FROM=TO.');
  return { ...earlier, [pair.slice(0, at)]: pathOf(pair.slice(at + 1)) };
}
