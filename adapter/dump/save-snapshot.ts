import { open, rename, rm } from 'node:fs/promises';
import { cachedBanks, split } from '../../gdb-proxy/common/ranges';
import type { RegisterName } from '../../gdb-proxy/target';
import { readRegister } from '../engine/game/cpu-state';
import { cannotWrite, ResumedError, UserError } from '../engine/game/errors';
import type { MachineState } from '../engine/game/game-state';
import { hex32 } from '../engine/game/words';
import { Debugger } from '../engine/session/debugger';
import type { Stop } from '../engine/stops/stop';
import { REGISTER_NAMES } from '../engine/variables/registers';
import { registerNumber } from '../flow/abi';
import type { Dump } from './dump';
import { snapshotHead, type SnapshotHead } from './snapshot';

const PIECE = 0x40000;

/** Writes all that a stop has. A file of that name is replaced only once the new one is whole. */
export async function saveSnapshot(
  debug: Debugger,
  path: string,
  { signal, onProgress }: { signal?: AbortSignal; onProgress?: (share: number) => void } = {},
): Promise<void> {
  const { stop, target } = debug;
  if (!stop) throw new ResumedError();
  if (target.abilities.dump?.log)
    throw new UserError('A crash log has no memory to save. Send the log itself.');
  const { revision } = stop.cpu;
  const ram = cachedBanks(target.abilities.readable);
  const pieces = ram.flatMap(({ start, end }) => split(start, end - start, PIECE));
  const head = snapshotHead({
    ...(await describe(stop)),
    target: target.description.replace(/^Snapshot of /, ''),
    ram,
  });
  const draft = `${path}.${process.pid}.part`;
  const file = await open(draft, 'w').catch((error: unknown) => {
    throw cannotWrite(path, error);
  });
  try {
    await file.writeFile(head);
    for (const [index, { address, length }] of pieces.entries()) {
      signal?.throwIfAborted();
      onProgress?.(index / pieces.length);
      const isSame = (): boolean =>
        debug.stop === stop && stop.cpu.revision === revision && !stop.cpu.memory.lent;
      const bytes = isSame() ? await target.readMemory(address, length) : undefined;
      if (!isSame())
        throw new UserError('The game went on or was changed meanwhile, so no snapshot was saved.');
      if (!bytes)
        throw new UserError(`${hex32(address)} cannot be read, so no snapshot was saved.`);
      await file.writeFile(bytes);
    }
    await file.close();
    await rename(draft, path);
  } catch (error) {
    await file.close();
    await rm(draft, { force: true });
    throw error instanceof Error && 'syscall' in error ? cannotWrite(path, error) : error;
  }
}

async function describe(stop: Stop): Promise<Omit<SnapshotHead, 'target' | 'ram'>> {
  const {
    cpu,
    cause: { text, crash },
    hiddenInlines,
  } = stop;
  const [all, shown] = await Promise.all([stop.threads(), stop.thread()]);
  const threads = [shown, ...all.filter((each) => each !== shown)].map(async (thread) => {
    const view = await thread.view().catch(() => undefined);
    return view ? { id: thread.id, registers: await registersOf(view) } : [];
  });
  const { context } = crash ?? {};
  return {
    registers: await registersOf(cpu),
    threads: (await Promise.all(threads)).flat(),
    stop: {
      text,
      hiddenInlines,
      crash: crash && { id: crash.id, description: crash.description },
      shown: context && {
        pc: context.registers.pc,
        msr: context.registers.msr,
        inCall: context.inCall,
      },
    },
  };
}

/** Those whose true value is known. */
async function registersOf(machine: MachineState): Promise<Dump['registers']> {
  const entries = REGISTER_NAMES.map(async (name): Promise<[RegisterName, Uint8Array][]> => {
    const number = registerNumber(name);
    const isStale =
      (machine.abilities.staleFloats && name.startsWith('f')) ||
      (number !== undefined && (await machine.mayHaveDropped(number)));
    const bytes = isStale ? undefined : await readRegister(machine, name);
    return bytes ? [[name, bytes]] : [];
  });
  return new Map((await Promise.all(entries)).flat());
}
