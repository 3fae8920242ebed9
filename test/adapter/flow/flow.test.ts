// What stepping through a program cannot show: code that never returns, and a frame's phases.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { planFromExit } from '../../../adapter/flow/unwind/exit-search';
import { FunctionFlow } from '../../../adapter/flow/unwind/function-flow';
import type { UnwindPlan, Value } from '../../../adapter/flow/unwind/plan';
import { SymbolicState } from '../../../adapter/flow/unwind/symbolic-state';
import { LINK_REGISTER } from '../../../symbols/model';
import { temporaryFolder } from '../../support/processes';
import { runTool } from '../../support/toolchain';

async function assemble(source: string) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'code.s'), `${source}\n`);
  await runTool('as', ['code.s', '-o', 'code.o'], folder);
  await runTool('objcopy', ['-O', 'binary', '-j', '.text', 'code.o', 'code.bin'], folder);
  const bytes = readFileSync(join(folder, 'code.bin'));
  const code = (at: number) => (at >= 0 && at < bytes.length ? bytes.readUInt32BE(at) : undefined);
  return { code, flow: new FunctionFlow({ start: 0, end: bytes.length }, code) };
}

function show({ base, offset }: Value): string {
  const name =
    typeof base !== 'number' ? `[${show(base)}]` : base === LINK_REGISTER ? 'lr' : `r${base}`;
  return offset ? `${name}+${offset}` : name;
}

const wayBack = (plan: UnwindPlan) => `${show(plan.cfa)} ${show(plan.onEntry(LINK_REGISTER))}`;

describe('unwinding from the code', () => {
  it('does not carry a frame past a call that never returns', async () => {
    const { code, flow } = await assemble(
      'beq 1f; stwu 1,-16(1); mflr 0; stw 0,20(1); bl .+0x1000; nop; 1: li 3,0; blr',
    );
    assert.equal(wayBack(flow.planAt(24, false)), 'r1 lr');
    assert.equal(wayBack(flow.planAt(16, true)), 'r1+16 [r1+20]');
    assert.equal(wayBack(planFromExit(code, 0, new SymbolicState())), 'r1 lr');
    assert.equal(wayBack(planFromExit(code, 16, new SymbolicState())), '[r1] [[r1]+4]');
  });

  it('tells an endless loop with a frame from one without, given no symbols', async () => {
    const { code } = await assemble('stwu 1,-16(1); bl .+0x1000; b .; blr; li 3,0; b .');
    assert.equal(wayBack(planFromExit(code, 8, new SymbolicState())), '[r1] [[r1]+4]');
    assert.equal(wayBack(planFromExit(code, 20, new SymbolicState())), 'r1 lr');
  });

  it('finds a return address that is kept in a register', async () => {
    const { flow } = await assemble('mflr 31; bl .+0x1000; mtlr 31; blr');
    assert.equal(wayBack(flow.planAt(4, true)), 'r1 r31');
  });

  it('ends the prologue once arguments are home, and starts the epilogue after a restore', async () => {
    const { flow } = await assemble(`
      stwu 1,-16(1); mflr 0; li 5,1; stw 0,20(1); stw 31,12(1); mr 31,3
      li 3,0; bl .+0x1000; lwz 0,20(1); lwz 31,12(1)
      mtlr 0; addi 1,1,16; blr`);
    const phases = Array.from({ length: 13 }, (_, index) => flow.phaseAt(4 * index)[0]);
    assert.equal(phases.join(''), 'ppppppbbbbeee');
  });
});
