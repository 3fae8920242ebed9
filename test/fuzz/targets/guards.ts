import type { GameState } from '../../../adapter/engine/game/game-state';
import { constant } from '../../../adapter/engine/expressions/formula';
import { assembleGuard } from '../../../adapter/engine/guards/guard';
import { planInGuard, readGuards } from '../../../adapter/engine/stack/guard-layout';
import { op } from '../../../gdb-proxy/ppc/assemble';
import { memoryOf, RAM } from '../../support/flat-memory';
import type { FuzzTarget } from '../target';

const spareVectors = { start: RAM, end: RAM + 0x200 };

export default {
  seeds() {
    const formula = { kind: '<', signed: true, a: constant(1), b: constant(0) } as const;
    const at = (start: number) =>
      assembleGuard(
        { site: RAM + 0x4000, formula, hasSavedLr: true },
        [op.li(3, 0), op.blr],
        start,
        [],
      );
    return [Buffer.concat([at(RAM).bytes, at(at(RAM).end).bytes])];
  },
  async run(input) {
    const memory = memoryOf(Buffer.concat([input], spareVectors.end - RAM));
    const guards = await readGuards({ memory, abilities: { spareVectors } } as GameState);
    for (const guard of guards ?? []) planInGuard(guard, guard.entry + 16).onEntry(31);
  },
} satisfies FuzzTarget;
