import { readFileSync } from 'node:fs';
import { openBuild } from '../../../symbols/build/open-build';
import { findPatches } from '../../../symbols/patch/find-patches';
import { layOut, link } from '../../../symbols/patch/link';
import { ROOT } from '../../support/paths';
import { buildObject, buildProgram, writeSource } from '../../support/toolchain';
import type { FuzzTarget } from '../target';

const textWith = (more: string) => `static int a, b[8];
const char *name = "x";
__attribute__((noinline)) static int pick(int n) {
  switch (n) { case 0: return a++; case 1: return b[a & 7]++; case 2: return 9; case 3: return *name; case 4: a = 0; }
  ${more}
  return n * 1.5f;
}
int main(void) { return pick(*name); }`;
const OPTIONS = { optimize: 2 } as const;

let prepared;
async function prepare() {
  const source = await writeSource('patched.c', textWith(''));
  const [{ elf }, path] = [await buildProgram(source, OPTIONS), await buildObject(source, OPTIONS)];
  return {
    path,
    before: readFileSync(path),
    build: await openBuild({ program: elf, cwd: ROOT, warn: () => undefined }),
  };
}

/** The input is the object as it has been compiled again. */
export default {
  async seeds() {
    await prepare();
    const edited = await writeSource(
      'patched.c',
      textWith('static int c = 4; b[1] += c++ + "new"[a];'),
    );
    return [readFileSync(await buildObject(edited, OPTIONS))];
  },
  async run(after) {
    const { build, path, before } = await (prepared ??= prepare());
    for (const patch of findPatches(build, build.rebuilds, [{ path, before, after }]).patches) {
      const copies = new Map(
        [...layOut(patch, new Map()).offsets].map(([part, offset]) => [part, 0x81000000 + offset]),
      );
      const homes = new Map(
        [...copies].flatMap(([{ id }, address]) => (id ? [[id, address] as const] : [])),
      );
      link(
        { patch, copies, homes },
        { addressOf: (_, address) => address, smallDataBases: new Map() },
      );
    }
  },
  shortRuns: 150,
} satisfies FuzzTarget;
