import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Target } from '../../../gdb-proxy/target';
import { resolveType } from '../../../symbols/model/type-tools';
import { evaluate } from '../../engine/expressions';
import { UserError } from '../../engine/game/errors';
import { hex32 } from '../../engine/game/words';
import { heapsOf, summarise } from '../../engine/heaps';
import { scannedMemHeaps } from '../../engine/heaps/mem';
import { Search, type SearchProgress } from '../../engine/live/search';
import { addressIn, matchText, wantedBy } from '../../engine/live/search-values';
import { Places, imagePlace } from '../../engine/places/place';
import { startOf } from '../../engine/values/value';
import { targetOf } from '../../engine/views/containers/parts';
import type { DapContext, RequestFamily } from '../context';
import type { MemoryRequests, SearchResults } from '../memory-protocol';

type Arguments<Name extends keyof MemoryRequests> = MemoryRequests[Name]['arguments'];
type Response<Name extends keyof MemoryRequests> = Promise<MemoryRequests[Name]['response']>;

const MAX_MATCHES = 200;
/** Of so few matches, the heap block and the stack frame are looked for too. */
const FEW_MATCHES = 30;

/** What is where in memory: names for addresses, heaps, and the search. */
export function placeRequests(dap: DapContext): RequestFamily {
  let search: Search | undefined;
  dap.onDebugger(() => (search = undefined));

  async function places(): Promise<Places> {
    const debug = dap.debugger;
    return new Places(debug.globalContext(), (await debug.stop?.threads()) ?? []);
  }

  async function look(
    { seq }: DebugProtocol.Request,
    next: (target: Target, progress: SearchProgress) => Promise<Search>,
  ): Promise<SearchResults> {
    const found = await dap.tasks.run('Searching memory', seq, (signal, report) =>
      next(dap.debugger.target, {
        signal,
        onProgress: (share) => report(`${Math.floor(100 * share)}%`),
      }),
    );
    search = found;
    const [context, all] = [
      dap.debugger.globalContext(),
      found.count <= FEW_MATCHES ? await places() : undefined,
    ];
    const type =
      { text: 'char', bytes: 'u8', pointer: 'void *' }[found.type as string] ?? found.type;
    const matches = found.matches(MAX_MATCHES).map(async ({ address, bytes }) => ({
      address,
      value: matchText(found.type, bytes),
      name: (all ? await all.at(address) : imagePlace(address, context))?.name,
      expression: `${found.type === 'text' ? '' : '*'}(${type} *)${hex32(address)}`,
    }));
    return { count: found.count, matches: await Promise.all(matches) };
  }

  return {
    requests: {
      async 'antumbra/whatIsAt'({
        expression,
        frameId,
      }: Arguments<'antumbra/whatIsAt'>): Response<'antumbra/whatIsAt'> {
        const context = await dap.variables.contextOf(frameId);
        const value = await evaluate(
          expression.replace(/^\s*(?=[89cd][\da-f]{7}\s*$)/i, '0x'),
          context,
        );
        const address = await addressIn(value, context);
        const wanted =
          targetOf(value.type) ?? (startOf(value) === address ? value.type : undefined);
        const isInRam = context.game.memory.readableLength(address, 1) > 0;
        const unknown = isInRam
          ? 'It is in no module, stack or heap that is known.'
          : "It is not in the game's RAM.";
        return {
          address,
          text: unknown,
          ...(await (
            await places()
          ).at(address, wanted && resolveType(wanted).kind !== 'void' ? wanted : undefined)),
        };
      },

      async 'antumbra/search'({ type, value = '' }: Arguments<'antumbra/search'>, request) {
        const wanted = await wantedBy(type, value, dap.debugger.globalContext());
        return look(request, (target, progress) => Search.first(target, type, wanted, progress));
      },

      async 'antumbra/narrowSearch'(
        { how, value = '' }: Arguments<'antumbra/narrowSearch'>,
        request,
      ) {
        const [last, context] = [search, dap.debugger.globalContext()];
        if (!last) throw new UserError('Start a search first.');
        const wanted = how === 'equal' ? await wantedBy(last.type, value, context) : {};
        return look(request, (target, progress) => last.narrow(target, how, wanted, progress));
      },

      async 'antumbra/heaps'(): Response<'antumbra/heaps'> {
        const debug = dap.debugger;
        const context = debug.globalContext();
        const named = await heapsOf(context.game);
        const isWii = debug.abilities.readable.some(({ start }) => start === 0x90000000);
        const mayScan =
          named.length === 0 &&
          isWii &&
          debug.abilities.cheapStops &&
          !debug.build.main.hasDebugInfo;
        const all = mayScan ? await scannedMemHeaps(context.game) : named;
        const heaps = await Promise.all(all.map((heap) => summarise(heap, context)));
        // The lists of a game that runs change as they are read.
        return {
          heaps: context.machine
            ? heaps
            : heaps.map(({ broken, ...rest }) => ({
                ...rest,
                broken: broken && {
                  ...broken,
                  text: 'It changed as it was read, or is corrupt. Pause the game to tell.',
                },
              })),
        };
      },
    },
  };
}
