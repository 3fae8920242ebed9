import assert from 'node:assert/strict';
import { dumpRam, inDump } from '../../support/dumps';
import { buildHeaps, HEAPS } from '../../support/memory';
import type { Session } from '../../support/session';
import { forEachStub, onDolphin, type Stub } from '../../support/stubs';

async function atHeal(stub: Stub, flags?: string[]): Promise<Session> {
  const session = await stub.attach(await buildHeaps(flags));
  await session.runTo(HEAPS, 'heal');
  return session;
}

const heapsIn = async (session: Session) => (await session.request('antumbra/heaps', {})).heaps;
const figuresIn = async (session: Session) =>
  (await heapsIn(session)).map(
    ({ kind, usedBytes, usedBlocks, freeBytes, largestFree, classes }) =>
      `${kind}: ${usedBytes} in ${usedBlocks}, ${largestFree} of ${freeBytes}; ${classes.map(({ name, count }) => `${count} ${name}`)}`,
  );
const FIGURES = [
  'malloc: 40 in 2, 2040 of 2096; 1 Wolf',
  'OSAlloc: 64 in 1, 896 of 896; 1 Wolf',
  'MEM expanded heap: 48 in 1, 512 of 512; 1 Wolf',
  'JKRExpHeap: 1112 in 4, 4096 of 4160; 1 JKRSolidHeap,2 Wolf,1 Actor',
  'JKRSolidHeap: 128 in 0, 640 of 640; ',
];

describe('what is at an address', () => {
  forEachStub((stub) => {
    let session: Session;
    before(async () => void (session = await atHeal(stub)));
    const whatIsAt = async (expression: string) =>
      session.request('antumbra/whatIsAt', { expression, frameId: (await session.frame(0)).id });

    for (const [expression, expected] of [
      ['health', /^gWorld\.mPlayer\.mHealth, in \.s?data of game/],
      ['&gWorld.mPlayer', /^gWorld\.mPlayer, in/],
      ['(u32)&gWorld.mGravity + 1', /^gWorld\.mGravity\+1, in/],
      ['$pc', /^heal\b.*\(heaps\.cpp:\d+\), in \.text/],
      ['count', /^The local counts\[2\] in main, on the stack of the thread/],
      ['gWorld.mActors[1]', /^Wolf in a block of 32 bytes at 0x80800190, in JKRExpHeap 0x80800000/],
      ['&gWorld.mActors[1]->mPosition[1]', /^Wolf\.mPosition\[1\] in a block/],
      ['c0800194', /^Wolf\.mHealth in a block/],
      ['gFreed', /^In a free block of 64 bytes .* has been freed/],
      ['gFreedChunk', /^In a free block of 56 bytes .* in malloc/],
      ['gInSolid', /^In the used part of JKRSolidHeap/],
      ['gInMem', /^Wolf in a block of 48 bytes .* in MEM expanded heap/],
      ['gInCell', /^Wolf in a block of 64 bytes .* in OSAlloc heap 0/],
      ['gInChunk', /^Wolf in a block of 28 bytes .* in malloc/],
      ['0x80f00000', /in no module, stack or heap/],
      ['0x10', /not in the game's RAM/],
    ] as const) {
      it(`names ${expression}`, async () =>
        assert.match((await whatIsAt(expression)).text, expected));
    }

    it('gives the same answer beside a pointer', async () => {
      const { health, count } = await session.locals();
      assert.match(health, /<gWorld\.mPlayer\.mHealth>/);
      assert.match(count, /<counts\[2\] in main>/);
      assert.match(await session.evaluate('gFreed'), /^0x\w+ <freed>/);
      assert.doesNotMatch(await session.evaluate('gWorld.mActors[0]'), /freed/);
    });

    it('labels a page with the members that start in it', async () => {
      const { address } = await whatIsAt('gWorld');
      const page = await session.request('antumbra/memoryPage', { address, count: 12 });
      assert.equal(Buffer.from(page.data, 'base64').readInt16BE(6), 12345);
      assert.deepEqual(
        page.labels.map((label) => `${label.address - address} ${label.name}`),
        [
          '0 gWorld.mFrame',
          '4 gWorld.mPlayer.mCoins',
          '6 gWorld.mPlayer.mHealth',
          '8 gWorld.mGravity',
        ],
      );
    });

    it('sums up each heap, and counts its objects by class', async () => {
      assert.deepEqual(await figuresIn(session), FIGURES);
    });
  });

  onDolphin((stub) => {
    it("reads Super Mario Sunshine's shorter JKRHeap", async () => {
      assert.deepEqual(await figuresIn(await atHeal(stub, ['-DSUNSHINE'])), FIGURES);
    });

    it('reads the heaps of a dump', async () => {
      const dump = await dumpRam(await atHeal(stub));
      await inDump((await buildHeaps()).elf, dump, async (session) => {
        assert.deepEqual(await figuresIn(session), FIGURES);
        assert.match(await session.evaluate('gFreed'), /<freed>/);
      });
    });

    it('names the first broken link of a corrupt heap', async () => {
      const session = await atHeal(stub);
      for (const [word, value, expected] of [
        ['((u32 *)gWorld.mActors[1])[-4]', 0, /0x80800180 has a header that is overwritten/],
        [
          '((u32 *)gWorld.mActors[1])[-1]',
          0x80800100,
          /0x80800100 does not lead back to 0x80800180/,
        ],
        ['((u32 *)gInMem)[-1]', 0x44, /leads to 0x00000044, outside the heap/],
        ['((u32 *)gInCell)[-6]', 0x61, /has a header that is overwritten/],
        ['((u32 *)gInChunk)[-1]', 0x7fff0001, /0x80820000 has a header that is overwritten/],
      ] as const) {
        const before = await session.evaluate(word);
        await session.run(`${word} = ${value}`);
        const broken = (await heapsIn(session)).flatMap((heap) => heap.broken?.text ?? []);
        assert.equal(broken.length, 1, word);
        assert.match(broken[0], expected);
        await session.run(`${word} = ${before}`);
      }
    });

    it('breaks on a write to a cell, until that is turned off', async () => {
      const session = await atHeal(stub);
      const { address } = await session.request('antumbra/whatIsAt', { expression: 'gWorld' });
      await session.request('antumbra/breakOnWrite', { address, length: 4, enabled: true });
      await session.request('setDataBreakpoints', { breakpoints: [] });
      assert.equal((await session.continue()).reason, 'data breakpoint');
      await session.request('antumbra/breakOnWrite', { address, length: 4, enabled: false });
      await session.runTo(HEAPS, 'heal');
      assert.equal((await session.runTo(HEAPS, 'heal')).marker, 'heal');
    });
  });
});

describe('the search', () => {
  onDolphin((stub) => {
    let session: Session;
    before(async () => void (session = await atHeal(stub)));
    const runAll = async (...lines: string[]) => {
      for (const line of lines) await session.run(line);
    };
    const namesIn = ({ matches }) => matches.map(({ name }) => name);
    const find = async (type: string, value?: string) =>
      namesIn(await session.request('antumbra/search', { type, value }));
    const narrow = (how: string, value?: string) =>
      session.request('antumbra/narrowSearch', { how, value });

    it('says what it needs', async () => {
      await assert.rejects(narrow('changed'), /Start a search first/);
      await assert.rejects(find('u8', '300'), /does not fit in u8/);
      await assert.rejects(find('bytes', 'xyz'), /in hex/);
    });

    for (const [type, value, name] of [
      ['s16', '12345', 'gWorld.mPlayer.mHealth'],
      ['f32', '9.81', 'gWorld.mGravity'],
      ['text', 'Umbral', 'gWorld.mTitle[3]'],
      ['bytes', '00 03 ?? 39 41', 'gWorld.mPlayer.mCoins'],
      ['pointer', 'gWorld.mActors[2]', 'gWorld.mActors[2]'],
    ]) {
      it(`finds ${type} ${value}, and names it`, async () =>
        assert.deepEqual(await find(type, value), [name]));
    }

    it('finds text across the edge of what it reads at once', async () => {
      await session.run('*(u32 *)0x80a0fffe = 0x5a715a71');
      const { matches } = await session.request('antumbra/search', { type: 'text', value: 'ZqZq' });
      assert.deepEqual(
        matches.map(({ address }) => address),
        [0x80a0fffe],
      );
    });

    it('narrows an unknown value down by how it changes', async () => {
      await find('s32');
      await runAll(
        'gWorld.mActors[0]->mHealth -= 9',
        'gWorld.mActors[1]->mHealth -= 1',
        'gWorld.mFrame++',
      );
      assert.equal((await narrow('changed')).count, 3);
      assert.equal((await narrow('unchanged')).count, 3);
      await runAll(
        'gWorld.mActors[0]->mHealth--',
        'gWorld.mActors[1]->mHealth--',
        'gWorld.mFrame++',
      );
      assert.equal((await narrow('less')).count, 2);
      await runAll('gWorld.mActors[0]->mHealth = 1', 'gWorld.mActors[1]->mHealth = 0');
      const last = await narrow('greater');
      assert.deepEqual(namesIn(last), ['Wolf.mHealth in JKRExpHeap']);
      assert.equal(await session.evaluate(last.matches[0].expression), '1');
      assert.equal((await narrow('equal', '2')).count, 0);
    });

    it('shows the memory at a bare address in Live Watch', async () => {
      const rows = [{ expression: '0x80800194' }];
      await session.run('gWorld.mActors[1]->mHealth = 77');
      const { values } = await session.request('antumbra/liveValues', { rows });
      assert.equal(values[0].value, '77');
    });
  });
});
