import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ModuleList } from '../../../adapter/engine/modules/rel/module-list';
import type { Target } from '../../../gdb-proxy/target';

const BASE = 0x80000000;
const [A, B, C] = [0x80004000, 0x80005000, 0x80006000];

/** RAM with three linked modules, for a test to damage. */
function linkedMemory() {
  const ram = Buffer.alloc(0x8000);
  const put = (address, ...words) =>
    words.forEach((word, i) => ram.writeUInt32BE(word, address - BASE + 4 * i));
  put(0x800030c8, A, C);
  [A, B, C].forEach((at, i, all) => {
    put(at, i + 1, all[i + 1] ?? 0, all[i - 1] ?? 0, 3, at + 0x4c, 0, 0, 3);
    put(at + 0x4c, 0, 0, at + 0x101, 0x40, at + 0x200, 0x10);
  });
  const readMemory = async (address, length) =>
    address >= BASE && address + length <= BASE + ram.length
      ? ram.subarray(address - BASE, address - BASE + length)
      : undefined;
  const list = new ModuleList({ readMemory } as unknown as Target);
  return { put, list, ids: async () => (await list.readAll([])).map(({ id }) => id) };
}

describe("the OS's module list", () => {
  it('gives sections without the bit that marks code', async () => {
    const [first] = await linkedMemory().list.readAll([]);
    assert.deepEqual(first.sections, [
      { index: 1, start: A + 0x100, size: 0x40, executable: true },
      { index: 2, start: A + 0x200, size: 0x10, executable: false },
    ]);
  });

  const DAMAGE = {
    'a cycle': [
      [C + 4, A],
      [1, 2, 3],
    ],
    'a wild link': [
      [B + 4, 0x7e000000],
      [1, 2],
    ],
    'a section table that is still an offset': [
      [B + 0x10, 0x4c],
      [1, 3],
    ],
    'a section that is still an offset': [
      [C + 0x5c, 0x200],
      [1, 2],
    ],
    'a huge section count': [
      [C + 0x0c, 0xffffffff],
      [1, 2],
    ],
    'a head that points at other data': [[0x800030c8, BASE + 0x100], []],
  };
  for (const [name, [[address, word], expected]] of Object.entries(DAMAGE)) {
    it(`keeps what is sound despite ${name}`, async () => {
      const { put, ids } = linkedMemory();
      put(address, word);
      assert.deepEqual(await ids(), expected);
    });
  }

  it('gives only sections in RAM, whatever is overwritten', () => {
    const place = fc
      .tuple(fc.constantFrom(A, B, C), fc.nat(0x18))
      .map(([at, word]) => at + 4 * word);
    const value = fc.oneof(
      fc.constantFrom(0, A, B, C, 0xffffffff),
      fc.nat(0x300),
      fc.integer().map((n) => n >>> 0),
    );
    const property = fc.asyncProperty(fc.array(fc.tuple(place, value)), async (writes) => {
      const { put, list } = linkedMemory();
      for (const [address, word] of writes) put(address, word);
      const sections = (await list.readAll([])).flatMap((module) => module.sections);
      assert.ok(sections.every(({ start, size }) => start >= BASE && start + size <= 0x98000000));
    });
    return fc.assert(property, { seed: 4, numRuns: 300 });
  });
});
