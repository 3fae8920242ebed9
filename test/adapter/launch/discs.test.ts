import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { chooseDisc } from '../../../adapter/launch/choose-disc';
import { startAdapter } from '../../support/session';
import { buildProgram, writeSource } from '../../support/toolchain';
import { open, writeTree } from '../../symbols/build/fixtures';
import { antumbra } from '../cli/run';
import { writeDisc } from './media';

const PROGRAM = 'build/GZ2E01/framework.elf';
const source = (lives) =>
  `volatile int lives = ${lives};\nint main(void) {\n  for (;;) {\n    lives += 0;\n    lives *= 1;\n  }\n}\n`;

describe('the edit, build and debug loop', () => {
  let builds;
  before(async () => {
    // They differ in one word of data.
    const [old, fresh] = await Promise.all(
      [3, 9].map(
        async (lives) => (await buildProgram(await writeSource('game.c', source(lives)))).elf,
      ),
    );
    builds = { old, fresh };
  });

  /** The discs are given from the oldest on, and all are older than the build. */
  async function tree(discs) {
    const root = writeTree({ 'config/GZ2E01/config.yml': '', 'game.c': source(9) });
    writeTree({ [PROGRAM]: readFileSync(builds.fresh) }, root);
    for (const [index, [name, build]] of Object.entries(discs).entries()) {
      const path = join(root, name);
      mkdirSync(dirname(path), { recursive: true });
      if (build in builds) await writeDisc(builds[build], 'GZ2E01', path);
      else writeFileSync(path, 'RVZ\x01');
      utimesSync(path, 1000 + index, 1000 + index);
    }
    return root;
  }

  async function launch(root, config, use) {
    const session = startAdapter();
    try {
      await session.begin('launch', {
        program: PROGRAM,
        cwd: root,
        headless: true,
        stopOnEntry: true,
        ...config,
      });
      await session.stopped();
      await use(session);
    } finally {
      await session.close();
    }
  }

  it('boots the disc that holds the build, whatever its name or age, and says which', async () => {
    const root = await tree({
      'mod-GZ2E01.iso': 'fresh',
      'a-GZ2E01.iso': 'old',
      'orig/GZ2E01/retail.iso': 'old',
    });
    await launch(root, { game: 'auto' }, async (session) => {
      assert.equal(await session.evaluate('lives'), '9');
      assert.equal(session.output(), `Booted ${join(root, 'mod-GZ2E01.iso')}.\n`);
    });
    assert.match(
      (await antumbra(['doctor'], { cwd: root })).stdout,
      /ok .*mod-GZ2E01\.iso holds this build/,
    );
  });

  it('refuses to boot the retail disc in its place, and the doctor says so', async () => {
    const root = await tree({ 'orig/GZ2E01/retail.iso': 'old' });
    await assert.rejects(
      launch(root, { game: 'auto' }, assert.fail),
      /No disc holds this build.*retail\.iso has another/,
    );
    assert.match(
      (await antumbra(['doctor'], { cwd: root })).stdout,
      /problem +No disc holds this build/,
    );
  });

  it('warns of a disc that was named and holds another build', async () => {
    await launch(await tree({ 'a.iso': 'old' }), { game: 'a.iso' }, (session) =>
      assert.match(session.output('stderr'), /a\.iso holds another build/),
    );
  });

  it('takes a compressed disc on trust if it is fresh, or the only one left', async () => {
    const root = await tree({ 'a-GZ2E01.iso': 'fresh', 'b-GZ2E01.rvz': 'compressed' });
    const { main } = await open(root, PROGRAM);
    assert.equal(await chooseDisc(root, main), join(root, 'a-GZ2E01.iso'));
    writeFileSync(join(root, 'b-GZ2E01.rvz'), 'RVZ\x01');
    assert.equal(await chooseDisc(root, main), join(root, 'b-GZ2E01.rvz'));
  });

  it('compares a compressed disc with the build once it has booted', async () => {
    const root = await tree({ 'a.iso': 'old' });
    const disc = readFileSync(join(root, 'a.iso'));
    const header = Buffer.alloc(0x8000).fill(1, 8, 9);
    header.write('CISO');
    header.writeUInt32LE(0x200000, 4);
    writeFileSync(join(root, 'a.ciso'), Buffer.concat([header, disc], 0x208000));
    utimesSync(join(root, 'a.ciso'), 1000, 1000);
    await launch(root, { game: 'a.ciso' }, (session) =>
      assert.match(session.output('stderr'), /a\.ciso holds another build/),
    );
  });

  it('names a source that is newer than the build, once for each run', async () => {
    const root = await tree({});
    const file = join(root, 'game.c');
    const sourceMap = { [dirname(await writeSource('game.c', source(9)))]: root };
    await launch(root, { sourceMap }, async (session) => {
      const warnings = () =>
        session.output().match(/game\.c was changed after the game was built/g)?.length ?? 0;
      await session.setBreakpoints(file, 4);
      await session.continue();
      assert.equal(warnings(), 0);
      writeFileSync(file, `\n${source(9)}`);
      await session.request('restart');
      await session.stopped();
      await session.continue();
      await session.next();
      assert.equal(warnings(), 1);
    });
    assert.match(
      (
        await antumbra(['doctor', `--source-map=${Object.entries(sourceMap)[0].join('=')}`], {
          cwd: root,
        })
      ).stdout,
      /1 source file changed after the build/,
    );
  });
});
