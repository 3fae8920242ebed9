import type { Command } from 'commander';

interface Flags {
  readonly dap?: boolean;
  readonly program?: string;
  readonly debugInfo?: string;
  readonly target?: string;
}

/** `antumbra --dap`, with the flags that penumbra's adapter takes. */
export function addDapMode(program: Command): void {
  program
    .option('--dap', 'speak the Debug Adapter Protocol on stdin and stdout')
    .option('--program <file>', 'with --dap: the default for "program"')
    .option('--debug-info <file>', 'with --dap: the default for "debugInfo"')
    .option('--target <address>', 'with --dap: the default for "target"')
    .allowExcessArguments()
    .helpCommand(true)
    .action(async ({ dap, ...defaults }: Flags) => {
      const [word] = program.args;
      if (word !== undefined) program.error(`error: unknown command '${word}'`);
      if (!dap) program.help({ error: true });
      const { runDapServer } = await import('../dap/server');
      runDapServer(defaults);
    });
}
