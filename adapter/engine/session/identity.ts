import { op } from '../../../gdb-proxy/ppc/assemble';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import type { Target } from '../../../gdb-proxy/target';
import { asBuffer } from '../../../symbols/bytes/byte-reader';
import type { Build, Program, RunningGame } from '../../../symbols/model';
import { baseNameOf } from '../../../symbols/sources/build-path';
import { readGame } from '../game/disc-header';

const SAMPLES = 64;
const SAMPLE_BYTES = 64;
/** Cheats and hooks patch a word here and a function there; a rebuild moves all that follows. */
const TOLERATED_SHARE = 1 / 16;

/** Whether the code in memory is that of another build, judged by samples from all over it. */
export async function isAnotherBuild(program: Program, target: Target): Promise<boolean> {
  const verdicts = await Promise.all(
    sampleAddresses(program).map(async (address) => {
      const expected = program.bytesAt(address, SAMPLE_BYTES);
      const actual = expected && (await target.readMemory(address, SAMPLE_BYTES));
      return expected && (!actual || mostWordsDiffer(expected, actual));
    }),
  );
  const compared = verdicts.filter((verdict) => verdict !== undefined);
  const different = compared.filter(Boolean).length;
  const all = different > 0 && different === compared.length;
  return all || different > Math.max(1, compared.length * TOLERATED_SHARE);
}

function sampleAddresses(program: Program): number[] {
  const code = program.sections.filter(({ executable }) => executable);
  const total = code.reduce((sum, { size }) => sum + size, 0);
  const stride = Math.max(SAMPLE_BYTES, Math.ceil(total / SAMPLES / 4) * 4);
  return code.flatMap(({ address, size }) => {
    const count = Math.floor((size - SAMPLE_BYTES) / stride) + 1;
    return Array.from({ length: Math.max(0, count) }, (_, index) => address + index * stride);
  });
}

function mostWordsDiffer(expected: Uint8Array, actual: Uint8Array): boolean {
  let different = 0;
  for (let at = 0; at < SAMPLE_BYTES; at += 4) {
    if (Buffer.compare(expected.subarray(at, at + 4), actual.subarray(at, at + 4))) different += 4;
  }
  return different > SAMPLE_BYTES / 2;
}

const FIRST_CODE = 0x80003100;
const CODE_PIECE = 0x40000;
/** Half as much again as the largest DOLs have. */
const MAX_CODE = 0xc00000;
const BLR = wordsToBytes(op.blr);

/** The build as it is for the game that runs. Most are the same for any, and cost nothing here. */
export async function settleBuild(build: Build, target: Target): Promise<Build> {
  if (!build.unsettled) return build;
  await target.halt();
  const readsCode =
    build.unsettled.needsCode && target.abilities.cheapStops && !target.abilities.dump?.log;
  const [game, code] = await Promise.all([
    readGame(target),
    readsCode ? readCode(target) : undefined,
  ]);
  return build.unsettled.settle({ ...game, code });
}

/** The same, for a caller that has nothing else to end if it fails or is cancelled. */
export async function settleOrLeave(
  build: Build,
  target: Target,
  signal?: AbortSignal,
): Promise<Build> {
  const leave = (): Promise<void> => target.detach().catch(() => undefined);
  const onAbort = (): void => void leave();
  signal?.addEventListener('abort', onAbort);
  try {
    return await settleBuild(build, target);
  } catch (error) {
    await leave();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** A disc may be compressed and encrypted, but its DOL is in memory. The code ends at its last return. */
async function readCode(target: Target): Promise<RunningGame['code']> {
  const pieces: Uint8Array[] = [];
  for (let offset = 0; offset < MAX_CODE; offset += CODE_PIECE) {
    const piece = await target.readMemory(FIRST_CODE + offset, CODE_PIECE);
    if (!piece || !asBuffer(piece).includes(BLR)) break;
    pieces.push(piece);
  }
  const all = Buffer.concat(pieces);
  const bytes = all.subarray(0, (all.lastIndexOf(BLR) + 4) & ~3);
  return pieces.length > 0 ? { address: FIRST_CODE, bytes } : undefined;
}

/**
 * Looks up `main`'s source file, which builds the tables that the first breakpoint in any file
 * would wait for. It is for a time when the target keeps us waiting anyway.
 */
export function readAhead({ symbols, debug }: Program): void {
  const [main] = symbols.named('main');
  const file = main && debug.functionAt(main.address)?.unit.file;
  if (file) debug.filesNamed(baseNameOf(file.path));
}
