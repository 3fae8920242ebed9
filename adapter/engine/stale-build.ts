import type { Program } from '../../symbols/model';
import type { Target } from '../../gdb-proxy/target';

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
