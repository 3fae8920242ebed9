import type { Command } from 'commander';
import type { WrittenFile } from '../../symbols/convert/convert';
import { counted } from '../doctor/finding';
import { addBuildFlags, type BuildFlags, buildOptionsFrom, pathOf } from './build-options';
import { printJson, printLine } from './output';

interface ConvertFlags extends BuildFlags {
  readonly output: string;
  readonly modulesOutput?: string;
  readonly json?: boolean;
}

export function addConvertCommand(program: Command): void {
  const command = program
    .command('convert')
    .description("rewrite CodeWarrior's DWARF 1 as DWARF 4, for gdb and other tools")
    .argument('<program>', "the main ELF, a module's .plf or a lone object")
    .requiredOption('-o, --output <file>', 'the file to write')
    .option('--modules-output <folder>', 'also convert every module of the build, into this folder')
    .option('--json', 'print JSON');
  addBuildFlags(command).action(async (path: string, flags: ConvertFlags) => {
    const { convert } = await import('../../symbols/convert/convert');
    const files = await convert({
      ...buildOptionsFrom(path, flags),
      output: pathOf(flags.output),
      modulesOutput: flags.modulesOutput && pathOf(flags.modulesOutput),
    });
    if (flags.json) return printJson({ files });
    const main = files.find(({ output }) => output === pathOf(flags.output));
    const modules = files.filter((file) => file !== main);
    if (main) printLine(`Wrote ${main.output}: ${summary([main])}.`);
    if (flags.modulesOutput === undefined) return;
    printLine(
      `Wrote ${counted(modules.length, 'module')} to ${pathOf(flags.modulesOutput)}: ${summary(modules)}.`,
    );
  });
}

function summary(files: readonly WrittenFile[]): string {
  const total = (key: 'functions' | 'variables' | 'types'): string =>
    counted(
      files.reduce((sum, file) => sum + file[key], 0),
      key.slice(0, -1),
    );
  return `${total('functions')}, ${total('variables')}, ${total('types')}`;
}
