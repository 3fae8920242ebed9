import type { DebugProtocol } from '@vscode/debugprotocol';
import { cachedBanks } from '../../../gdb-proxy/common/ranges';
import type { MemoryRange } from '../../../gdb-proxy/target';
import { saveSnapshot } from '../../dump/save-snapshot';
import { UserError } from '../../engine/game/errors';
import { labelsIn } from '../../engine/places/place';
import type { DapContext, RequestFamily } from '../context';
import type { TargetRequests } from '../custom-requests';
import type { MemoryPage, MemoryRequests } from '../memory-protocol';
import { addressOf, checkCount, toReference } from '../memory-reference';

/** A long read goes piece by piece, so that other requests get a turn on the link. */
const PIECE = 0x40000;
const BASE64 = /^[\w+/-]*={0,2}$/;

export function memoryRequests(context: DapContext): RequestFamily {
  return {
    capabilities: { supportsReadMemoryRequest: true, supportsWriteMemoryRequest: true },
    requests: {
      async readMemory(
        args: DebugProtocol.ReadMemoryArguments,
      ): Promise<DebugProtocol.ReadMemoryResponse['body']> {
        const address = addressOf(args);
        const count = checkCount(args.count, 'bytes');
        const { memory, abilities } = context.debugger.game();
        const pieces: Uint8Array[] = [];
        let end = address;
        for (;;) {
          const length = memory.readableLength(end, Math.min(PIECE, address + count - end));
          const piece = length > 0 ? await memory.read(end, length) : undefined;
          if (!piece) break;
          pieces.push(piece);
          end += length;
        }
        // The editor skips this many bytes before it tries again.
        const starts = abilities.readable.map(({ start }) => start).filter((start) => start > end);
        return {
          address: toReference(address),
          data: Buffer.concat(pieces).toString('base64'),
          unreadableBytes: Math.min(address + count, ...starts) - end || undefined,
        };
      },

      async 'antumbra/memoryPage'({
        address,
        count,
      }: MemoryRequests['antumbra/memoryPage']['arguments']): Promise<MemoryPage> {
        const around = context.debugger.globalContext();
        const { memory, abilities } = around.game;
        const length = memory.readableLength(address, count);
        const bytes = length > 0 ? await memory.read(address, length) : undefined;
        return {
          data: Buffer.from(bytes ?? []).toString('base64'),
          labels: labelsIn({ start: address, end: address + length }, around),
          banks: cachedBanks(abilities.readable),
          watched: [...context.watchedCells.values()].map((cell) => ({
            address: cell.address,
            length: cell.length,
          })),
        };
      },

      'antumbra/saveSnapshot': (
        { path }: TargetRequests['antumbra/saveSnapshot']['arguments'],
        { seq },
      ) =>
        context.tasks.run('Saving a snapshot', seq, (signal, report) =>
          saveSnapshot(context.debugger, path, {
            signal,
            onProgress: (share) => report(`${Math.floor(100 * share)}%`),
          }),
        ),

      async writeMemory(
        args: DebugProtocol.WriteMemoryArguments,
      ): Promise<DebugProtocol.WriteMemoryResponse['body']> {
        const address = addressOf(args);
        if (typeof args.data !== 'string' || !BASE64.test(args.data)) {
          throw new UserError('The data to write is not base64. Nothing was written.');
        }
        const bytes = Buffer.from(args.data, 'base64');
        const { memory, abilities } = context.debugger.game();
        if (abilities.dump) throw new UserError(abilities.whyLimited);
        const bytesWritten = Math.min(bytes.length, roomAt(address, abilities.writable));
        if (bytesWritten < bytes.length && !args.allowPartial) {
          const place = toReference(address + bytesWritten);
          throw new UserError(`${place} is outside the game's RAM. Nothing was written.`);
        }
        if (bytesWritten === 0) return { bytesWritten };
        await memory.write(address, bytes.subarray(0, bytesWritten));
        if (context.client.supportsInvalidatedEvent) {
          context.sendEvent('invalidated', { areas: ['variables'] });
        }
        return { bytesWritten };
      },
    },
  };
}

function roomAt(address: number, ranges: readonly MemoryRange[]): number {
  const range = ranges.find(({ start, end }) => address >= start && address < end);
  return range ? range.end - address : 0;
}
