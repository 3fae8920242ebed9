import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { startDolphin } from '../../support/dolphin';
import { lineOf } from '../../support/markers';
import { buildCosts, COSTS } from '../../support/memory';
import { ANTUMBRA, programPath } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { onDolphin, onWii } from '../../support/stubs';

/** Each stack that has samples, as `thread > main > draw`. */
function stacksIn({ nodes }): string[] {
  const under = (id: number): string[] => {
    const { callFrame, hitCount, children } = nodes[id - 1];
    const { functionName } = callFrame;
    return [
      ...(hitCount ? [functionName] : []),
      ...children.flatMap(under).map((rest) => `${functionName} > ${rest}`),
    ];
  };
  return under(1);
}

describe('the profiler', () => {
  onDolphin((stub) => {
    it('writes whole stacks, with inlined calls, modules, idle time and lines', async () => {
      const session = await stub.attach(await buildCosts(['-DIDLES', '-DPART=30001', '-w']));
      const path = join(temporaryFolder(), 'game.cpuprofile');
      await assert.rejects(
        session.request('antumbra/stopProfile', { path }),
        /Start a profile first/,
      );
      await session.request('antumbra/startProfile', {});
      await session.runTo(COSTS, { line: 'physics', condition: 'frames == 150' });
      const { samples } = await session.request('antumbra/stopProfile', { path });

      const profile = JSON.parse(readFileSync(path, 'utf8'));
      assert.equal(profile.samples.length, samples);
      assert.equal(profile.timeDeltas.length, samples);
      const stacks = stacksIn(profile).join('\n');
      assert.match(stacks, /^\(root\) > thread .* > main > physics > spin$/m);
      assert.match(stacks, / > main > think \[enemy\]$/m);
      assert.match(stacks, /^\(root\) > \(idle\)$/m);
      assert.doesNotMatch(stacks, /physics.*draw|draw.*physics|(physics|draw).*think/);
      const frameOf = (name) =>
        profile.nodes.find(({ callFrame }) => callFrame.functionName === name);
      assert.equal(frameOf('physics').callFrame.url, pathToFileURL(programPath(COSTS)).href);
      assert.equal(frameOf('physics').callFrame.lineNumber + 1, lineOf(COSTS, 'physics'));
      assert.equal(frameOf('spin').positionTicks[0].line, lineOf(COSTS, 'spin'));
    });
  });

  onWii((stub) => {
    it('says that it needs Dolphin', async () => {
      const session = await stub.attach(await buildCosts());
      await assert.rejects(session.request('antumbra/startProfile', {}), /Only Dolphin/);
    });
  });

  it('prints the top functions in a terminal', async () => {
    const { elf } = await buildCosts();
    const dolphin = await startDolphin(elf);
    const args = ['profile', elf, '--target', dolphin.address, '--seconds', '1'];
    const { stdout } = await promisify(execFile)(process.execPath, [ANTUMBRA, ...args], {
      cwd: temporaryFolder(),
    }).finally(dolphin.stop);
    assert.match(stdout, /own +total +function\n.*% +spin +.*costs\.c:\d+\n/);
    assert.match(stdout, /\d+ samples are in game\.cpuprofile/);
  });
});
