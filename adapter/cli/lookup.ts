import type { Command } from 'commander';
import type { OpenedBuild } from '../../symbols/build/open-build';
import { hex32 } from '../engine/game/words';
import type { Place, PlaceSource } from '../lookup/place';
import { addBuildFlags, buildOptionsFrom, type BuildFlags } from './build-options';
import { fail, printJson, printLine, printNotice, shortPath } from './output';

const EXAMPLES = `
Examples:
  antumbra lookup game.elf 0x80003154 Player::update main.cpp:42
  antumbra lookup game.elf d_a_bg:.text+0x1c d_a_bg::_prolog
  antumbra lookup main.dol --symbols symbols.txt < crash.log`;

export function addLookupCommand(program: Command): void {
  const command = program
    .command('lookup')
    .summary('find the function, file and line of an address, or the reverse')
    .description('Look up addresses, names and lines. With no query, annotate a log on stdin.')
    .argument('<program>', 'the main ELF or DOL')
    .argument('[query...]', 'ADDRESS, NAME, NAME+OFFSET, FILE:LINE or MODULE:SECTION+OFFSET')
    .option('--json', 'print JSON')
    .addHelpText('after', EXAMPLES);
  addBuildFlags(command).action(
    async (path: string, queries: string[], flags: BuildFlags & { json?: boolean }) => {
      const { openBuild } = await import('../../symbols/build/open-build');
      const build = await openBuild(buildOptionsFrom(path, flags));
      await (queries.length > 0 ? answer(build, queries, flags) : annotate(build, flags));
    },
  );
}

async function answer(
  build: OpenedBuild,
  queries: string[],
  { json }: { json?: boolean },
): Promise<void> {
  const { lookUp } = await import('../lookup/look-up');
  const answers = queries.map((query) => ({ query, places: lookUp(build, query, process.cwd()) }));
  if (json) printJson(answers);
  for (const { query, places } of answers) {
    if (places.length === 0) fail(`Nothing in ${build.main.path} or its modules matches ${query}.`);
    for (const place of json ? [] : places) printLine(`${position(place)}  ${describe(place)}`);
  }
}

async function annotate(build: OpenedBuild, { json }: { json?: boolean }): Promise<void> {
  const { buffer } = await import('node:stream/consumers');
  const { decodeTextFile } = await import('../../symbols/text');
  const { annotateLog } = await import('../lookup/crash-log');
  if (process.stdin.isTTY) {
    const end = process.platform === 'win32' ? 'Ctrl+Z and Enter' : 'Ctrl+D';
    printNotice(`Paste a crash log, then press ${end}.`);
  }
  const lines = annotateLog(build, decodeTextFile(await buffer(process.stdin)));
  if (json) return printJson(lines);
  for (const { text, places } of lines) {
    printLine(
      [text, ...places.map((place) => `[${position(place)} ${describe(place)}]`)].join('  '),
    );
  }
}

function position({ address, module, section }: Place): string {
  if (address !== undefined) return hex32(address);
  return `${module?.name}:${section?.name}+0x${section?.offset.toString(16)}`;
}

function describe({ symbol, section, source, inlined = [] }: Place): string {
  const { name, offset } = symbol ?? section ?? { name: '?', offset: 0 };
  const outer = offset === 0 ? name : `${name}+0x${offset.toString(16)}`;
  const names = [...inlined.map((call) => call.name), outer];
  const sources = [source, ...inlined.map((call) => call.callSite)];
  return names.map((each, depth) => each + at(sources[depth])).join(', inlined into ');
}

function at(source: PlaceSource | undefined): string {
  return source ? ` at ${shortPath(source.file)}:${source.line}` : '';
}
