import assert from 'node:assert/strict';
import type { Frame } from '../../../../adapter/engine/stack/frame';
import { DOUBLE, U32 } from '../../../../adapter/engine/values/builtin-types';
import type { EvaluationContext } from '../../../../adapter/engine/values/context';
import { correctUntracked } from '../../../../adapter/engine/variables/untracked';
import type { Place, Type, Variable } from '../../../../symbols/model';
import { buildProgram, symbolsOf } from '../../../support/toolchain';
import { fileGame } from './file-game';

/** The offsets of the three calls in `shared_homes`. */
const CALLS = [28, 36, 48];

const register = (number: number): Place => ({ kind: 'register', register: number });
const slot = (offset: number): Place => ({ kind: 'relative', register: 1, offset });
const local = (name: string, place: Place, type: Type = U32): Variable => ({
  name,
  type,
  role: 'local',
  location: { entries: [{ place }], coarse: true },
});
const parameter = (name: string, place: Place): Variable => ({
  ...local(name, place),
  role: 'parameter',
});

describe('DWARF 1 variables that share a home', () => {
  let context: EvaluationContext;
  let entry: number;

  before(async () => {
    const { elf } = await buildProgram('values/shared-homes.c');
    context = await fileGame(elf);
    entry = (await symbolsOf(elf)).get('shared_homes');
  });

  /** What stands for the first variable in each call: `shown`, or the reason why it is not. */
  const verdicts = (...variables: Variable[]) =>
    Promise.all(
      CALLS.map(async (offset) => {
        const body = { variables, ranges: [], children: [] };
        const frame = {
          pc: entry + offset + 4,
          lookupPc: entry + offset,
          phase: 'body',
          scopes: [body],
          function: { name: 'shared_homes', entry, body, returns: U32, unit: {} },
        } as unknown as Frame;
        const [variable] = variables;
        const { place } = variable.location.entries[0];
        const value = await correctUntracked(variable, place, { ...context, frame });
        return value?.storage.kind === 'missing' ? value.storage.reason : 'shown';
      }),
    );
  const always = (verdict: string) => CALLS.map(() => verdict);
  const UNSET = 'unavailable: not yet set';

  it('are ambiguous in a register that is set twice', async () => {
    assert.deepEqual(
      await verdicts(local('i', register(31)), local('j', register(31))),
      always('ambiguous: shares $r31 with j'),
    );
  });

  it('are shown where they are alone, namesakes, or copies of one value', async () => {
    const i = () => local('i', register(31));
    assert.deepEqual(await verdicts(i(), local('j', register(30))), always('shown'));
    assert.deepEqual(await verdicts(i(), i()), always('shown'));
    const copies = [local('self', register(30)), parameter('actor', register(30))];
    assert.deepEqual(await verdicts(...copies), always('shown'));
  });

  it('leave a register to its parameter until it is set again', async () => {
    assert.deepEqual(await verdicts(parameter('count', register(31)), local('j', register(31))), [
      'shown',
      'shown',
      'ambiguous: shares $r31 with j',
    ]);
  });

  it('are not set until their slot is stored in, or has its address taken', async () => {
    assert.deepEqual(await verdicts(local('stored', slot(8))), [UNSET, 'shown', 'shown']);
    assert.deepEqual(await verdicts(local('passed', slot(24))), [UNSET, UNSET, 'shown']);
    assert.deepEqual(await verdicts(local('never', slot(12))), always(UNSET));
  });

  it('are ambiguous in slots that overlap', async () => {
    const [, , last] = await verdicts(local('wide', slot(24), DOUBLE), local('word', slot(28)));
    assert.equal(last, 'ambiguous: shares $r1+24 with word');
  });
});
