import assert from 'node:assert/strict';
import { Sequence } from '../../../symbols/dwarf/lines/sequence';
import { withoutStrayRows } from '../../../symbols/dwarf/lines/stray-rows';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { parseElf } from '../../../symbols/elf';
import { captureNames, captureObject } from '../../support/captures';
import { describeWithSamples } from '../../support/samples';

/** Each function is a list of lines; a negative one is of another file. */
function keptOf(functions: number[][]): number[][] {
  let address = 0;
  const sequences = functions.map((lines) => {
    const sequence = new Sequence();
    for (const line of lines) sequence.add((address += 4), line < 0 ? 2 : 1, Math.abs(line), 0, 1);
    return sequence;
  });
  return withoutStrayRows(sequences)
    .sort((a, b) => a.start - b.start)
    .map(({ lines }) => lines);
}

describe("stray rows in umbra's debug_info.o", () => {
  it("are those in another function's text, or of another file", () => {
    const functions = [
      [10, 11, 400, 12],
      [-5, 21, 11, 20, -22, 25],
      [30, 32],
    ];
    assert.deepEqual(keptOf(functions), [
      [10, 11, 12],
      [21, 20, 25],
      [30, 32],
    ]);
  });

  it('are not the lines that follow the methods of a local class', () => {
    const functions = [[10, 11, 18, 20], [13, 14], [30]];
    assert.deepEqual(keptOf(functions), functions);
  });
});

describeWithSamples("the true rows of CodeWarrior's functions", () => {
  it('are never taken for strays', () => {
    for (const name of captureNames()) {
      const debug = readDwarf1(parseElf(captureObject(name), name), assert.fail);
      const functions = [...debug.units()]
        .flatMap((unit) => unit.functions)
        .map(({ ranges }) => debug.linesIn(ranges[0]).map(({ line }) => line));
      assert.deepEqual(keptOf(functions), functions, name);
    }
  });
});
