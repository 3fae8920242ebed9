// Steps through every kind of frame, and checks the stack against the calls that were seen made.
import assert from 'node:assert/strict';
import { CpuState } from '../../../../adapter/engine/game/cpu-state';
import { ImageSet } from '../../../../adapter/engine/game/image-set';
import { MemoryCache } from '../../../../adapter/engine/game/memory-cache';
import { hex32 } from '../../../../adapter/engine/game/words';
import { openOs } from '../../../../adapter/engine/os';
import { CallStack } from '../../../../adapter/engine/stack/call-stack';
import type { Frame } from '../../../../adapter/engine/stack/frame';
import { isRegisterHelper } from '../../../../adapter/flow/unwind/register-helpers';
import { connectTarget } from '../../../../gdb-proxy/connect';
import { decodeBranch, isBranchTaken } from '../../../../gdb-proxy/ppc/branch';
import { openBuild } from '../../../../symbols/build/open-build';
import { Image } from '../../../../symbols/image';
import { CONDITION_REGISTER, type Program } from '../../../../symbols/model';
import { createSymbolTable } from '../../../../symbols/symbol-table';
import { startDolphin } from '../../../support/dolphin';
import { ROOT } from '../../../support/paths';
import { buildShapes } from './shapes';

const SAVED_CONDITIONS = 0x00fff000;
const NO_DEBUG_INFO = { functionAt: () => undefined, linesIn: () => [] };

interface Call {
  returnAddress: number;
  /** By model number: r1 and the callee-saved registers as the caller left them. */
  registers: Map<number, string>;
}

function views(full: Program): Record<string, Program> {
  const without = (parts: object): Program =>
    Object.create(full, Object.getOwnPropertyDescriptors(parts));
  const noRules = { frameRulesAt: () => undefined };
  return {
    'with call-frame information': full,
    'with symbols but no call-frame information': without(noRules),
    'with no symbols at all': without({
      ...noRules,
      debug: NO_DEBUG_INFO,
      symbols: createSymbolTable([], full.sections),
      bytesAt: () => undefined,
    }),
  };
}

function textOf(register: number, bytes?: Uint8Array): string {
  const value = bytes && Buffer.from(bytes);
  if (!value) return 'lost';
  return register === CONDITION_REGISTER
    ? hex32(value.readUInt32BE() & SAVED_CONDITIONS)
    : `0x${value.toString('hex')}`;
}

async function observeCall(machine: CpuState): Promise<Call> {
  const { gpr, cr, pc } = machine.registers;
  const floats = await machine.floatRegisters();
  const registers = new Map([
    [1, hex32(gpr[1])],
    [CONDITION_REGISTER, hex32(cr & SAVED_CONDITIONS)],
  ]);
  for (let n = 14; n < 32; n++)
    registers.set(n, hex32(gpr[n])).set(32 + n, textOf(32 + n, floats[n]));
  return { returnAddress: pc + 4, registers };
}

async function realCaller(frame: Frame): Promise<Frame | undefined> {
  return frame.inlined ? realCaller(await frame.caller()) : frame.caller();
}

async function faultIn(
  machine: CpuState,
  calls: Call[],
  restoring: boolean,
): Promise<string | undefined> {
  let frame = await new CallStack(machine).top();
  for (const [depth, { returnAddress, registers }] of calls.toReversed().entries()) {
    if (hex32(frame.cfa) !== registers.get(1)) return `frame ${depth} has the wrong address`;
    frame = await realCaller(frame);
    if (frame?.pc !== returnAddress) return `frame ${depth + 1} is at ${frame && hex32(frame.pc)}`;
    // A restore helper is part of its caller, whose registers it changes on purpose.
    if (depth === 0 && restoring) continue;
    if (depth > 1) continue;
    for (const [register, value] of registers) {
      const found = textOf(register, await frame.registers.read(register));
      if (found !== value) return `frame ${depth + 1} has ${found} in ${register}, not ${value}`;
    }
    if (depth > 0 && (await frame.registers.read(3))) return `frame ${depth + 1} has an r3`;
  }
  return undefined;
}

describe('the stack at every instruction', () => {
  const faults: Record<string, string[]> = {};
  const visited = new Set<string>();

  before(async function () {
    this.timeout(300_000);
    const { elf } = await buildShapes();
    const build = await openBuild({ program: elf, cwd: ROOT, warn: assert.fail });
    const imageSets = Object.entries(views(build.main)).map(
      ([title, program]) => [title, new ImageSet(Image.ofMainProgram(program, 'shapes'))] as const,
    );
    const [[, named]] = imageSets;
    const dolphin = await startDolphin(elf, { core: 'interpreter' });
    try {
      const target = await connectTarget({ address: dolphin.address, waitFor: 30_000 });
      await target.halt();
      await target.setBreakpoints(new Set([named.addressOf('run_all')]));
      await target.resume();
      await target.setBreakpoints(new Set());
      const { lr: end } = await target.readRegisters();
      const calls: Call[] = [];
      const checked = new Set<number>();
      for (; ; await target.step()) {
        const memory = new MemoryCache(target);
        const registers = await target.readRegisters();
        const { pc } = registers;
        if (pc === end) break;
        if (
          pc === calls.at(-1)?.returnAddress &&
          hex32(registers.gpr[1]) === calls.at(-1).registers.get(1)
        )
          calls.pop();
        const { symbol, start } = named.symbolAt(pc);
        visited.add(symbol.name);
        // A helper's stack depends on who called it; any other instruction is checked once.
        const isNew = !checked.has(pc) || isRegisterHelper(symbol.name);
        checked.add(pc);
        for (const [title, images] of isNew ? imageSets : []) {
          const fault = await faultIn(
            new CpuState(target, { build, images, os: openOs(images) }, memory, registers),
            calls,
            /^_rest\w+\d$/.test(symbol.name),
          );
          faults[title] ??= [];
          if (fault) faults[title].push(`${hex32(pc)} ${symbol.name}+${pc - start}: ${fault}`);
        }
        const word = await memory.readWord(pc);
        if (decodeBranch(word, pc)?.links && isBranchTaken(word, registers)) {
          calls.push(
            await observeCall(
              new CpuState(target, { build, images: named, os: openOs(named) }, memory, registers),
            ),
          );
        }
      }
      target.close();
    } finally {
      await dolphin.stop();
    }
  });

  it('was checked in helpers and cold parts too', () => {
    for (const pattern of [/_savegpr/, /_restfpr/, /_restgpr_\d+_x/, /\.cold/, /cw_realigned/]) {
      assert.ok(
        [...visited].some((name) => pattern.test(name)),
        `never in ${pattern}`,
      );
    }
  });

  for (const title of Object.keys(views({ sections: [] } as never))) {
    it(`is right ${title}`, () => assert.ok(faults[title].length === 0, faults[title].join('\n')));
  }
});
