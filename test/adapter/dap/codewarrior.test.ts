import assert from 'node:assert/strict';
import { join } from 'node:path';
import { buildHostIo, type HostIoOptions, type HostIoProject } from '../../support/host-io';
import { describeWithSamples } from '../../support/samples';
import type { Session, Stopped } from '../../support/session';
import { forEachStub, onDolphin, type Stub } from '../../support/stubs';

const CREATE_CHILD = 'createChild__16mDoHIO_subRoot_cFPCcP13JORReflexible';
const UNAVAILABLE = /^<(optimized out|unavailable.*)>$/;

/** With the keys of umbra's launch.json, whose `debugInfo` is there whether it was built or not. */
async function attach(stub: Stub, options: HostIoOptions) {
  const project = await buildHostIo(options);
  const config = {
    name: 'Penumbra: Attach to Dolphin',
    type: 'penumbra',
    request: 'attach',
    debugInfo: join(project.dir, 'debug_info.o'),
    cwd: project.root,
  };
  return { project, session: await stub.attach(project, { config }) };
}

async function linesOfSteps(count: number, step: () => Promise<Stopped>): Promise<number[]> {
  const lines = [];
  while (lines.length < count) lines.push((await step()).line);
  return lines;
}

async function stopAtFunction(session: Session, name: string): Promise<Stopped> {
  await session.setFunctionBreakpoints(name);
  const stop = await session.continue();
  await session.setFunctionBreakpoints();
  return stop;
}

/** One pass of the game's loop; each test goes on from where the last one stopped. */
function describeLayout(stub: Stub, title: string, options: HostIoOptions): void {
  describe(title, () => {
    let project: HostIoProject;
    let session: Session;
    before(async () => ({ project, session } = await attach(stub, options)));

    it('stops in a header, in a constructor that runs before main or _prolog', async () => {
      const stop = await session.runTo(project.header, 23);
      assert.deepEqual([stop.frame.source.path, stop.line], [project.header, 23]);
      const names = (await session.stack()).slice(0, 3).map(({ name }) => name);
      assert.match(
        names.join(),
        /^mDoHIO_child_c::mDoHIO_child_c.*,__construct_array,__sinit_m_Do_hostIO_cpp$/,
      );
      assert.equal(await session.evaluate('this == &mDoHIO_root.m_subroot.mChild[0]'), 'true');
    });

    it('steps in past _savegpr, to the first statement, with the parameters in place', async () => {
      await session.runTo(project.driver, 'create');
      const stop = await session.stepIn();
      assert.deepEqual([stop.frame.source.path, stop.line], [project.source, 17]);
      assert.match(await session.evaluate('i_name'), /"Link"$/);
      assert.equal(await session.evaluate('(int *)i_reflexible == &gNodes[0]'), 'true');
      assert.equal(await session.evaluate('this == &mDoHIO_root.m_subroot'), 'true');
    });

    it('steps by line through a loop, a call without lines and _restgpr', async () => {
      assert.deepEqual(await linesOfSteps(3, session.next), [18, 23, 18]);
      await session.runTo(project.source, 26);
      assert.deepEqual(await linesOfSteps(3, session.stepIn), [27, 28, 29]);
      // The return jumps into the middle of the closing line, where gdb does not stop either.
      assert.equal((await session.stepIn()).name, 'exercise');
    });

    it('reads members through this, and admits what it cannot know', async () => {
      await session.runTo(project.source, 28);
      assert.match(await session.evaluate('this->mChild[i].mName'), /^"Midna"/);
      assert.match(await session.evaluate('mChild[i - 1].mName'), /^"Link"/);
      const locals = await session.locals();
      // The first `i` has no home, and strncpy has been at the register of `i_name`.
      assert.match(locals.i, UNAVAILABLE);
      assert.equal(locals['i #2'], '1');
      assert.match(locals.i_name, UNAVAILABLE);
      const stack = await session.stack();
      assert.match(stack[0].name, /^mDoHIO_subRoot_c::createChild/);
      assert.deepEqual(
        [stack[1].name, stack[2].name],
        ['exercise', options.inModule ? '_prolog' : 'main'],
      );
      assert.equal((await session.locals(1)).i, '1');
    });

    it('recovers saved registers, but not volatile ones, for an outer frame', async () => {
      await stopAtFunction(session, 'strncpy');
      assert.equal((await session.frame(1)).line, 27);
      assert.equal(await session.evaluate('i', 1), '2');
      assert.match(await session.evaluate('this->mChild[1].mName', 1), /^"Midna"/);
      assert.match((await session.locals(1)).i_name, UNAVAILABLE);
    });

    it('breaks on a function by any of its names, with its parameters right', async () => {
      const names = [
        'deleteChild',
        'mDoHIO_subRoot_c::deleteChild(s8)',
        'deleteChild__16mDoHIO_subRoot_cFSc',
      ];
      for (const [index, name] of names.entries()) {
        assert.equal((await stopAtFunction(session, name)).line, 40);
        assert.equal(await session.evaluate('(int)i_childID'), `${2 - index}`);
        assert.equal(await session.evaluate('this == &mDoHIO_root.m_subroot'), 'true');
      }
      assert.equal((await stopAtFunction(session, CREATE_CHILD)).line, 17);
      assert.match(await session.evaluate('i_name'), /"Link"$/);
    });

    it('does not warn that debugInfo was never built', () => {
      const warnings = session
        .output()
        .split('\n')
        .filter((line) => /debug_info|damaged|another build/.test(line));
      assert.equal(warnings.length, 0, session.output());
    });
  });
}

describeWithSamples("CodeWarrior's code", () => {
  forEachStub((stub) => describeLayout(stub, 'with DWARF 1 in its object', { objects: true }));

  onDolphin((stub) => {
    describeLayout(stub, 'with DWARF 1 in the program', { linkedDebugInfo: true });
    describeLayout(stub, 'with its object and a poorer debug_info.o', {
      objects: true,
      converted: true,
    });
    describeLayout(stub, 'in a module, with DWARF 1 in its object', {
      objects: true,
      inModule: true,
    });
    describeLayout(stub, 'in a module, with DWARF 1 in the .plf', {
      linkedDebugInfo: true,
      inModule: true,
    });

    for (const inModule of [false, true]) {
      it(`has lines and numbers from a debug_info.o alone${inModule ? ', in a module' : ''}`, async () => {
        const { project, session } = await attach(stub, { converted: true, inModule });
        assert.equal((await stopAtFunction(session, 'mDoHIO_subRoot_c::createChild')).line, 17);
        await session.runTo(project.source, 28);
        const stop = await session.runTo(project.source, 28);
        assert.match(stop.name, /^mDoHIO_subRoot_c::createChild/);
        const locals = await session.locals();
        assert.equal(locals['i #2'], '1');
        assert.match(locals.i, UNAVAILABLE);
        assert.match(locals.i_name, UNAVAILABLE);
        assert.equal((await session.next()).line, 29);
        assert.equal((await session.stepOut()).name, 'exercise');
      });
    }
  });
});
