import type { Command } from 'commander';
import { AUTO_DISC } from '../config/defaults';
import type { Finding } from '../doctor/finding';
import { addBuildFlags, type BuildFlags, buildOptionsFrom, pathOf } from './build-options';
import { EXIT, printJson, printLine } from './output';

const TITLES = { build: 'Build', dolphin: 'Dolphin' };
const SHOWN_DETAILS = 10;
const INDENT = ' '.repeat(11);

export function addDoctorCommand(program: Command): void {
  const command = program
    .command('doctor')
    .summary("check a build and Dolphin's settings, and say what to change")
    .description("Check a build and Dolphin's settings. It never connects to Dolphin.")
    .argument('[program]', 'the main ELF or DOL (default: the builds under --cwd)')
    .option('--dolphin <path>', 'the Dolphin to check (default: found)')
    .option('--game <path>', 'the disc that should hold the build (default: found)')
    .option('--json', 'print JSON');
  addBuildFlags(command).action(
    async (
      path: string | undefined,
      flags: BuildFlags & { dolphin?: string; game?: string; json?: boolean },
    ) => {
      const { examine } = await import('../doctor/doctor');
      const { resolveIfPath } = await import('../config/launch-config');
      const options = { ...buildOptionsFrom(path ?? '', flags), program: path && pathOf(path) };
      const findings = await examine(options, {
        dolphin: flags.dolphin && resolveIfPath(process.cwd(), flags.dolphin),
        game: flags.game && (flags.game === AUTO_DISC ? AUTO_DISC : pathOf(flags.game)),
      });
      const ok = !findings.some(({ status }) => status === 'problem');
      if (flags.json) printJson({ ok, findings });
      else printReport(findings);
      if (!ok) process.exitCode = EXIT.failed;
    },
  );
}

function printReport(findings: readonly Finding[]): void {
  findings.forEach(({ area, status, message, fix, details = [] }, index) => {
    if (area !== findings[index - 1]?.area) {
      if (index > 0) printLine();
      printLine(TITLES[area]);
    }
    printLine(`  ${status.padEnd(9)}${message}`);
    for (const detail of details.slice(0, SHOWN_DETAILS)) printLine(`${INDENT}  ${detail}`);
    const hidden = details.length - SHOWN_DETAILS;
    if (hidden > 0) printLine(`${INDENT}  and ${hidden} more, which --json lists`);
    if (fix) printLine(`${INDENT}Fix: ${fix}`);
  });
}
