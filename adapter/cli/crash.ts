import type { Command } from 'commander';
import type { CrashReport } from '../dump/crash-report';
import { addBuildFlags, type BuildFlags, buildOptionsFrom, pathOf } from './build-options';
import { printJson, printLine, shortPath } from './output';

const REGISTERS_IN_A_ROW = 4;

export function addCrashCommand(program: Command): void {
  const command = program
    .command('crash')
    .summary('say what went wrong, from a save state, a dump or a crash log')
    .description('Print what went wrong and the stack with its lines, fit for a bug report.')
    .argument('<program>', 'the main ELF or DOL of the build that crashed')
    .argument('<file>', 'a Dolphin save state, mem1.raw, a snapshot, Crash.pul or a crash log')
    .option('--json', 'print JSON');
  addBuildFlags(command).action(
    async (path: string, file: string, flags: BuildFlags & { json?: boolean }) => {
      const { openBuild } = await import('../../symbols/build/open-build');
      const { debugDump, reportOf } = await import('../dump/crash-report');
      const build = await openBuild(buildOptionsFrom(path, flags));
      const notes: string[] = [];
      const debug = await debugDump(build, pathOf(file), (note) => notes.push(note));
      const report = await reportOf(debug, notes);
      await debug.detach();
      if (flags.json) printJson(report);
      else print(report);
    },
  );
}

function print({ kind, gameId, summary, threads, registers, notes }: CrashReport): void {
  printLine(summary);
  printLine(`From: ${[kind, gameId].filter(Boolean).join(', ')}`);
  for (const note of notes) printLine(`Note: ${note}`);
  for (const { name, stack } of threads) {
    printLine();
    printLine(`Thread ${name}`);
    for (const [depth, { name, address, source, module, locals = {} }] of stack.entries()) {
      const where = source ? ` at ${shortPath(source.file)}:${source.line}` : '';
      const digits = address.toString(16).padStart(8, '0');
      printLine(`  #${depth} 0x${digits} ${name}${where}${module ? ` in ${module}` : ''}`);
      // A log leaves most of them unknown, and a report is the better for being short.
      for (const [local, text] of Object.entries(locals))
        if (!text.startsWith('<')) printLine(`       ${local} = ${text}`);
    }
  }
  const cells = Object.entries(registers).map(([name, value]) => `${name.padStart(4)} ${value}`);
  if (cells.length > 0) printLine();
  while (cells.length > 0) printLine(cells.splice(0, REGISTERS_IN_A_ROW).join('  '));
}
