import type { Target } from '../../../gdb-proxy/target';
import type { Program } from '../../../symbols/model';
import { baseNameOf } from '../../../symbols/sources/build-path';
import type { Memory } from '../game/game-state';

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

/** The six letters that name the disc, such as `GZ2E01`. Homebrew may have none. */
export async function readGameId(memory: Memory): Promise<string | undefined> {
  const id = Buffer.from((await memory.read(0x80000000, 6)) ?? []).toString('latin1');
  return /^[A-Z\d]{6}$/.test(id) ? id : undefined;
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
