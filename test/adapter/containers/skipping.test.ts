import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { SkippedFiles } from '../../../adapter/engine/code/skipped-files';
import { buildContainers, STANDARD } from '../../support/containers';
import { forEachStub, onDolphin } from '../../support/stubs';
import { buildObject, buildProgram, writeSource } from '../../support/toolchain';

describe('stepping over skipped files', () => {
  forEachStub((stub) => {
    it("steps into the user's code only, callbacks included", async () => {
      const session = await stub.attach(await buildContainers());
      await session.runTo(STANDARD, 'look');
      assert.equal((await session.stepIn()).marker, 'hit');
      await session.runTo(STANDARD, 'function');
      assert.equal((await session.stepIn()).marker, 'lambda');
      const hints = (await session.stack()).map(({ name, presentationHint }) => [
        name.startsWith('std::'),
        presentationHint === 'subtle',
      ]);
      assert.ok(hints.filter(([isLibrary]) => isLibrary).length > 2);
      for (const [isLibrary, isDimmed] of hints) assert.equal(isDimmed, isLibrary);
      assert.equal((await session.stepOut()).name, 'callbacks');
      await session.runTo(STANDARD, 'each');
      const seen = [];
      for (
        let stop = await session.stepIn();
        stop.marker !== 'after';
        stop = await session.stepIn()
      ) {
        assert.match(stop.frame.source.path, /standard\.cpp$/);
        if (stop.marker === 'visit') seen.push(await session.evaluate('score'));
      }
      assert.deepEqual(seen, ['7', '8', '9']);
    });
  });

  onDolphin((stub) => {
    for (const optimize of [0, 2] as const) {
      it(`never stops in a header at -O${optimize}, and finds a comparison behind a pointer`, async () => {
        const session = await stub.attach(await buildContainers({ optimize }));
        await session.runTo(STANDARD, 'look');
        const markers = new Set();
        for (let steps = 0; !markers.has('round'); steps++) {
          const { frame, marker } = await session.stepIn();
          assert.match(
            frame.source?.path ?? '',
            /standard\.cpp$/,
            `${frame.name} after ${[...markers]}`,
          );
          assert.ok(steps < 100);
          markers.add(marker);
        }
        for (const marker of ['hit', 'lambda', 'compare', 'visit'])
          assert.ok(markers.has(marker), marker);
      });
    }

    it('enters a header for Step Into Target, at a breakpoint, and with the defaults off', async () => {
      const program = await buildContainers();
      const session = await stub.attach(program);
      const { frame } = await session.runTo(STANDARD, 'look');
      const { targets } = await session.request('stepInTargets', { frameId: frame.id });
      const targetId = targets.find(({ label }) => label.includes('operator[]')).id;
      assert.match((await session.stepIn({ targetId })).frame.source.path, /stl_vector\.h$/);
      await session.setFunctionBreakpoints('std::sort');
      assert.match((await session.continue()).frame.source.path, /stl_algo\.h$/);
      assert.match((await session.stepIn()).frame.source.path, /include.c\+\+/);

      const plain = await stub.attach(program, { config: { skipFiles: ['!**'] } });
      await plain.runTo(STANDARD, 'look');
      assert.match((await plain.stepIn()).frame.source.path, /unique_ptr\.h$/);
    });

    for (const how of ['skipFiles', 'no source', 'no debug info']) {
      it(`goes through a library to its callback, with ${how}`, async () => {
        const library = await writeSource(
          'repeat.c',
          'void repeat(void (*act)(int)) {\n  for (int i = 0; i < 2; i++)\n    act(i);\n}\n',
        );
        const source = await writeSource(
          'user.c',
          'void repeat(void (*)(int));\nint gSum;\nvoid add(int n) { gSum += n; } // @add\nint main(void) {\n  repeat(add); // @call\n  for (;;) gSum++; // @end\n}\n',
        );
        const remote = await writeSource(
          'remote.c',
          `#line 1 "/far/away/elsewhere.c"\n${readFileSync(library, 'utf8')}`,
        );
        const object = await buildObject(how === 'no source' ? remote : library, {
          dwarf: how !== 'no debug info' && 4,
        });
        const config = { skipFiles: how === 'skipFiles' ? ['repeat.*'] : [] };
        const session = await stub.attach(await buildProgram(source, { objects: [object] }), {
          config,
        });
        await session.runTo(source, 'call');
        const stops = [await session.stepIn(), await session.stepIn(), await session.stepIn()];
        assert.deepEqual(
          stops.map(({ marker }) => marker),
          ['add', 'add', 'end'],
        );
      });
    }
  });

  it('matches globs as people write them', () => {
    const skips = (path: string, ...globs: string[]) =>
      new SkippedFiles({ toLocal: (file) => file.path, filesFor: () => [] }, globs).has({ path });
    assert.ok(skips('C:\\devkitPro\\libogc\\include\\ogc\\gx.h'));
    assert.ok(skips('/tp/src/PowerPC_EABI_Support/MSL/MSL_C++/Include/algorithm'));
    assert.ok(!skips('C:\\devkitPro\\examples\\wii\\source\\main.c'));
    assert.ok(!skips('/tp/src/PowerPC_EABI_Support/MSL/MSL_C/Src/printf.c'));
    assert.ok(skips('C:\\Mods (old)\\libs\\JSystem\\a.cpp', 'c:\\Mods (old)/libs/**'));
    assert.ok(skips('/mod/libs/JSystem/a.cpp', 'libs/JSystem'));
    assert.ok(!skips('/mod/libs/JSystem/a.cpp', 'libs/**', '!**/a.cpp'));
    assert.ok(!skips('/usr/include/c++/12/vector', '!**'));
  });
});
