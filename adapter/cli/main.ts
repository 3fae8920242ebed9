import { Command, CommanderError } from 'commander';
import { TargetError } from '../../gdb-proxy/errors';
import { description, version } from '../../package.json';
import { SymbolError } from '../../symbols/errors';
import { UserError } from '../engine/game/errors';
import { addConvertCommand } from './convert';
import { addCrashCommand } from './crash';
import { addDapMode } from './dap';
import { addDoctorCommand } from './doctor';
import { addLookupCommand } from './lookup';
import { addModulesCommand } from './modules';
import { EXIT, fail } from './output';
import { addProfileCommand } from './profile';
import { addProxyCommand } from './proxy';
import { addTypeCommand } from './type';

const program = new Command('antumbra')
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

// Each command imports its work inside its action, so that none pays for another's start-up.
addLookupCommand(program);
addCrashCommand(program);
addTypeCommand(program);
addModulesCommand(program);
addProfileCommand(program);
addConvertCommand(program);
addProxyCommand(program);
addDoctorCommand(program);
// Last, since commands inherit the settings made before them.
addDapMode(program);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// Told nothing, commander would miscount the arguments under VS Code's Electron.
program.parseAsync(process.argv, { from: 'node' }).catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  } else if (
    error instanceof UserError ||
    error instanceof SymbolError ||
    error instanceof TargetError
  ) {
    fail(error.message);
  } else {
    fail(`This is a bug in Antumbra.\n${error instanceof Error ? error.stack : String(error)}`);
  }
});
