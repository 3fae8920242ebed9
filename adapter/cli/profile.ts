import { type Command, InvalidArgumentError } from 'commander';
import { setTimeout as delay } from 'node:timers/promises';
import type { Profile } from '../engine/profile/profile';
import { expandTyped } from '../../symbols/typed-path';
import { defaultTarget } from '../config/defaults';
import { addBuildFlags, type BuildFlags, buildOptionsFrom, pathOf } from './build-options';
import { fail, printJson, printLine, printNotice, printTable, shortPath } from './output';

interface Flags extends BuildFlags {
  readonly target: string;
  readonly seconds: number;
  readonly output: string;
  readonly json?: boolean;
}

const TOP_FUNCTIONS = 20;

export function addProfileCommand(program: Command): void {
  const command = program
    .command('profile')
    .description('sample a game in Dolphin, and write a .cpuprofile')
    .argument('<program>', 'the main ELF or DOL')
    .option('--target <address>', 'host:port, a host or a Unix socket', defaultTarget)
    .option('--seconds <number>', 'how long to sample; Ctrl+C ends it sooner', toSeconds, 10)
    .option('--output <file>', 'the file to write', 'game.cpuprofile')
    .option('--json', 'print JSON');
  addBuildFlags(command).action(profileGame);
}

function toSeconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1800) return Number(text);
  throw new InvalidArgumentError('Give more than 0 and at most 1800.');
}

async function profileGame(path: string, flags: Flags): Promise<void> {
  const { openBuild } = await import('../../symbols/build/open-build');
  const { connectTarget } = await import('../../gdb-proxy/connect');
  const { Debugger } = await import('../engine/session/debugger');
  const { settleOrLeave } = await import('../engine/session/identity');
  const build = await openBuild(buildOptionsFrom(path, flags));
  const target = await connectTarget({ address: expandTyped(flags.target), onNotice: printNotice });
  const debug = new Debugger(await settleOrLeave(build, target), target);
  debug.on('output', (_, text) => printNotice(text));
  const interrupted = new AbortController();
  const interrupt = (): void => interrupted.abort();
  process.once('SIGINT', interrupt);
  debug.ended.addEventListener('abort', interrupt);
  debug.once('stopped', interrupt);
  await debug.attach({ crashFilters: [] });
  const sample = async (): Promise<Profile> => {
    const profiler = debug.startProfile();
    await debug.start(false);
    await delay(1000 * flags.seconds, undefined, interrupted).catch(() => undefined);
    return profiler.stop();
  };
  const profile = await sample().finally(() => debug.detach());
  process.off('SIGINT', interrupt);
  if (profile.sampleCount === 0) return fail('The game did not run, so there is no profile.');
  await profile.write(pathOf(flags.output));

  const functions = profile.functions().map(({ position, ...rest }) => ({
    ...rest,
    source: position && {
      file: build.sources.toLocal(position.file) ?? position.file.path,
      line: position.line,
    },
  }));
  if (flags.json) return printJson({ samples: profile.sampleCount, functions });
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`.padStart(6);
  printTable([
    ['   own', ' total', 'function'],
    ...functions
      .slice(0, TOP_FUNCTIONS)
      .map(({ own, total, name, source }) => [
        percent(own),
        percent(total),
        name,
        source ? `${shortPath(source.file)}:${source.line}` : '',
      ]),
  ]);
  printLine(`${profile.sampleCount} samples are in ${flags.output}.`);
}
