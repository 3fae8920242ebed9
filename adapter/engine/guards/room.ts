// Finding a place for guards. A thread can be interrupted inside one, and stay there for any time.
import { MSR, encodeBranch } from '../../../gdb-proxy/ppc/instruction';
import { inexpressible } from '../expressions/formula';
import type { MachineState } from '../game/game-state';
import { viewOf } from '../game/words';
import { type GuardLayout, HEADER_SIZE, isInGuard, readGuards } from '../stack/guard-layout';
import { ThreadTable, everyFrame } from '../threads/threads';
import { assembleGuard, type Candidate, type Guard } from './guard';

/** Writes the guards, but no branch to them. Gives none unless all fit. */
export async function layGuards(
  machine: MachineState,
  threads: ThreadTable,
  candidates: readonly Candidate[],
): Promise<Guard[]> {
  const { memory, abilities } = machine;
  const room = abilities.spareVectors;
  const [old, ...code] = await Promise.all([
    readGuards(machine),
    ...candidates.map(({ site }) => memory.read(site, 8)),
  ]);
  const bytes = old && room && (await memory.read(room.start, room.end - room.start));
  if (!room || !old || !bytes) return [];

  const arrange = (kept: readonly GuardLayout[]): Guard[] | undefined => {
    let free = kept.at(-1)?.end ?? room.start;
    const guards = candidates.map((candidate, index) => {
      const words = viewOf(code[index] ?? inexpressible());
      const at = (start: number): Guard =>
        assembleGuard(
          candidate,
          [words.getUint32(0), words.getUint32(4)],
          start,
          abilities.readable,
        );
      const same = kept
        .map(({ entry }) => at(entry - HEADER_SIZE))
        .find((guard) => isThere(guard, bytes.subarray(guard.entry - HEADER_SIZE - room.start)));
      const guard = same ?? at(free);
      free = Math.max(free, guard.end);
      return guard;
    });
    return free <= room.end ? guards : undefined;
  };

  const beside = arrange(old);
  const guards = beside ?? arrange([]);
  if (!guards || (!beside && !(await areUnused(old, machine, threads)))) return [];
  const image = beside ? Buffer.from(bytes) : Buffer.alloc(bytes.length);
  for (const guard of guards) image.set(guard.bytes, guard.entry - HEADER_SIZE - room.start);
  await memory.write(room.start, image);
  return guards;
}

/** Its tail's first word aside, which leads back to the site while the guard is out of use. */
function isThere({ bytes, entry, tail }: Guard, inMemory: Uint8Array): boolean {
  const changed = tail - entry + HEADER_SIZE;
  return bytes.every((byte, at) => byte === inMemory[at] || (at >= changed && at < changed + 4));
}

async function areUnused(
  guards: readonly GuardLayout[],
  machine: MachineState,
  threads: ThreadTable,
): Promise<boolean> {
  // Without a kernel that we know, or in a handler, there may be contexts that we cannot find.
  const isPlain = machine.registers.msr & MSR.interrupts;
  if (!isPlain || !(await machine.os.runningThread(machine))) return false;
  const frames = await everyFrame(machine, threads);
  const uses = guards.map(
    async (guard) =>
      frames.some(({ pc }) => isInGuard(guard, pc)) ||
      (await machine.memory.readWord(guard.site)) === encodeBranch(guard.site, guard.entry),
  );
  return !(await Promise.all(uses)).includes(true);
}
