// Stops at every instruction of a call. An argument must be right, or say that it is unavailable.
import assert from 'node:assert/strict';
import { buildHostIo } from '../../../support/host-io';
import { itWithSamples } from '../../../support/samples';
import type { Session } from '../../../support/session';
import { onDolphin } from '../../../support/stubs';
import { buildValues } from './file-game';

/** For each argument, a mark for each instruction: `+` where it was shown and `-` where not. */
async function walkCall(session: Session, callee: string, expected: Record<string, RegExp>) {
  let stop = await session.stepInstruction();
  while (!stop.name.endsWith(callee)) stop = await session.stepInstruction();
  const seen = new Set<number>();
  const marks = Object.fromEntries(Object.keys(expected).map((name) => [name, '']));
  for (; stop.name.endsWith(callee); stop = await session.next({ granularity: 'instruction' })) {
    if (seen.size === seen.add(stop.pc).size) continue;
    const locals = await session.locals(stop.frame);
    for (const [name, value] of Object.entries(expected)) {
      const isShown = !/^<(unavailable|optimized out)/.test(locals[name]);
      if (isShown) assert.match(locals[name], value, `${name} at ${stop.pc.toString(16)}`);
      marks[name] += isShown ? '+' : '-';
    }
  }
  return marks;
}

describe('variables with one place for the whole function', () => {
  onDolphin((stub) => {
    it('are right throughout the prologue of unoptimised GCC code', async () => {
      const session = await stub.attach(await buildValues());
      await session.runTo('values/frames.cpp', 'call-scale');
      const marks = await walkCall(session, 'scale', {
        factor: /^1.5$/,
        offset: /^0.25$/,
        big: /^21474836486$/,
        small: /^-4$/,
        by: /^\{x: 1, y: 2.5, z: -3\}$/,
      });
      for (const shown of Object.values(marks)) assert.match(shown, /^\+{8}.*\+{20}/);
    });

    itWithSamples('are never wrong in CodeWarrior code, which reuses registers', async () => {
      const project = await buildHostIo({ linkedDebugInfo: true });
      const session = await stub.attach(project, { config: { cwd: project.root } });
      const self = new RegExp(`^${await session.evaluate('&mDoHIO_root.m_subroot,x')} `);
      await session.runTo(project.driver, 'create');
      const created = await walkCall(session, 'createChild', {
        this: self,
        i_name: / "Link"$/,
        i_reflexible: new RegExp(`^${await session.evaluate('gNodes + 0,x')} `),
      });
      assert.match(created.this, /^\+{25,}-{0,5}$/);
      // It stays in r4, until that is needed for a call.
      assert.match(created.i_name, /^\+{15,}-{6,}$/);
      await session.runTo(project.driver, 'delete');
      const deleted = await walkCall(session, 'deleteChild', { this: self, i_childID: /^2$/ });
      assert.match(deleted.this, /^\+{10,}-{0,5}$/);
      // It has no home at all, but is still in r4 at the function's breakpoint.
      assert.match(deleted.i_childID, /^\+{5,}-+$/);
    });
  });
});
