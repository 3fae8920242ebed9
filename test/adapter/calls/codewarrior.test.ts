// What the one real object with debug info does not have: virtual and static methods, and overloads.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { op } from '../../../gdb-proxy/ppc/assemble';
import { Tag } from '../../../symbols/dwarf1/constants';
import {
  BLR,
  FLOAT,
  inRegister,
  INT,
  ObjectBuilder,
  pointerTo,
} from '../../support/object-builder';
import { temporaryFolder } from '../../support/processes';
import { onDolphin } from '../../support/stubs';
import { buildObject, buildProgram, writeSource } from '../../support/toolchain';

const TABLES = `
  .data
  .globl gWolf, __vt__4Wolf
  .type __vt__4Wolf, @object
gWolf: .long __vt__4Wolf, 30
__vt__4Wolf: .long 0, 0, bite__4WolfFi
  .size __vt__4Wolf, 12
`;

function object(): string {
  const builder = new ObjectBuilder('actor.cpp');
  const actor = builder.record('Actor', { __vptr$: pointerTo(INT), hp: INT });
  const pair = builder.record('Pair', { a: INT, b: INT });
  const parameter = (name, type, register) =>
    builder.child(Tag.parameter, name, type, inRegister(register));
  const self = parameter('this', pointerTo(actor), 3);
  const add = (name, code, children = [], returns = INT) =>
    builder.function(name, { code: [...code, BLR], children, returns });
  builder.variable('gWolf', actor, 'extern');
  add('bite__5ActorFi', [op.addi(3, 4, 100)], [parameter('by', INT, 4)]);
  add('bite__4WolfFi', [op.addi(3, 4, 200)], [parameter('by', INT, 4)]);
  add('health__5ActorCFv', [op.lwz(3, 4, 3)], [self]);
  add('count__5ActorFi', [op.addi(3, 3, 1)], [parameter('from', INT, 3)]);
  add('pick__Ffi', [op.addi(3, 3, 10)], [parameter('second', INT, 3)]);
  add('pick__Fif', [], [parameter('second', FLOAT, 33)], FLOAT);
  add('small__Fv', [op.li(3, 5), op.li(4, 6)], [], pair);
  add('stored__Fv', [op.li(0, 5), op.stw(0, 0, 3), op.stw(0, 4, 3)], [], pair);
  const path = join(temporaryFolder(), 'actor.o');
  writeFileSync(path, builder.finish());
  return path;
}

describe("calls under CodeWarrior's conventions", () => {
  onDolphin((stub) => {
    it('tells from names and code what DWARF 1 leaves out', async () => {
      const tables = await buildObject(await writeSource('tables.S', TABLES), { dwarf: false });
      const main = await writeSource('idle.c', 'int main(void) { for (;;); }\n');
      const session = await stub.attach(
        await buildProgram(main, { dwarf: false, objects: [object(), tables] }),
      );
      await session.setFunctionBreakpoints('main');
      await session.continue();
      const RESULTS = {
        '((Actor *)&gWolf)->bite(1)': '201',
        '((Actor *)&gWolf)->Actor::bite(1)': '101',
        '((Actor *)&gWolf)->health()': '30',
        '((Actor *)&gWolf)->count(4) + Actor::count(1)': '7',
        'pick(1.5f, 2)': '12',
        'pick(2, 1.5f)': '1.5',
        'small()': '{a: 5, b: 6}',
      };
      for (const [expression, result] of Object.entries(RESULTS))
        assert.equal(await session.run(expression), result, expression);
      await assert.rejects(session.run('stored()'), /does not say in which/);
    });
  });
});
