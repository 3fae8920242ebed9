import type { DebugProtocol } from '@vscode/debugprotocol';
import { disassemble } from '../../../gdb-proxy/ppc/disassemble';
import { demangle } from '../../../symbols/demangle';
import type { SourceFile } from '../../../symbols/model';
import { lineAt } from '../../engine/code/line-at';
import { codeName } from '../../engine/code/spot';
import type { GameState } from '../../engine/game/game-state';
import type { ImageSet } from '../../engine/game/image-set';
import { hex32 } from '../../engine/game/words';
import type { DapContext, RequestFamily } from '../context';
import { addressOf, checkCount, toReference } from '../memory-reference';

const MOST_INSTRUCTIONS = 100_000;

export function disassemblyRequests(context: DapContext): RequestFamily {
  function toRows(
    game: GameState,
    start: number,
    words: (number | undefined)[],
    withSymbols: boolean,
  ): DebugProtocol.DisassembledInstruction[] {
    const { images, build } = game;
    const showTarget = (target: number): string =>
      withSymbols ? targetText(images, target) : hex32(target);
    let lastFile: SourceFile | undefined;
    return words.map((word, index) => {
      const at = start + 4 * index;
      const address = toReference(at);
      if (word === undefined)
        return { address, instruction: '<unreadable>', presentationHint: 'invalid' };
      const symbol = withSymbols ? images.symbolAt(at)?.symbol : undefined;
      const located = images.locate(at);
      const line = located && lineAt(located.program, located.link);
      // The protocol has a row name its file only where that changes.
      const isNewFile = line && line.file.path !== lastFile?.path;
      lastFile = line?.file;
      return {
        address,
        instructionBytes: hex32(word)
          .slice(2)
          .replace(/..(?=.)/g, '$& '),
        instruction: disassemble(word, at, showTarget),
        symbol: symbol && demangle(symbol.name),
        location: isNewFile ? context.coordinates.source(line.file, build) : undefined,
        line: line && context.coordinates.toClientLine(line.line),
      };
    });
  }

  return {
    capabilities: { supportsDisassembleRequest: true },
    requests: {
      async disassemble(
        args: DebugProtocol.DisassembleArguments,
      ): Promise<DebugProtocol.DisassembleResponse['body']> {
        const start =
          4 * (Math.floor(addressOf(args) / 4) + Math.trunc(args.instructionOffset ?? 0));
        const count = checkCount(args.instructionCount, 'instructions', MOST_INSTRUCTIONS);
        const game = context.debugger.game();
        const words = await readWords(game, start, count);
        return { instructions: toRows(game, start, words, args.resolveSymbols !== false) };
      },
    },
  };
}

/** One read for each stretch of RAM that the words touch. */
async function readWords(
  { memory, abilities }: GameState,
  start: number,
  count: number,
): Promise<(number | undefined)[]> {
  const words = new Array<number | undefined>(count).fill(undefined);
  const reads = abilities.readable.map(async (range) => {
    const from = Math.max(start, range.start);
    const length = Math.min(start + 4 * count, range.end) - from;
    const bytes = Buffer.from((length > 0 && (await memory.read(from, length))) || []);
    for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
      words[(from - start + offset) / 4] = bytes.readUInt32BE(offset);
    }
  });
  await Promise.all(reads);
  return words;
}

/** `0x80003104 <main+0x4>`, `0x80c0011c <module 42 .text+0x1c>`, or the address alone. */
function targetText(images: ImageSet, target: number): string {
  const name = codeName(images, target);
  const offset = target - (images.symbolAt(target)?.start ?? target);
  const place = offset === 0 ? name : `${name}+0x${offset.toString(16)}`;
  return name === hex32(target) ? name : `${hex32(target)} <${place}>`;
}
