import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { convertProgram } from '../../../symbols/convert/convert-program';
import { readDwarf1 } from '../../../symbols/dwarf1';
import { openElf, parseElf } from '../../../symbols/elf';
import { captureNames, captureObject } from '../../support/captures';
import { HOST_IO_OBJECT } from '../../support/host-io';
import { temporaryFolder } from '../../support/processes';
import { describeWithSamples } from '../../support/samples';
import { openDwarf } from '../dwarf/specimen';
import { describeModel } from './model-text';
import { readelfComplaints } from './readelf';

describeWithSamples('DWARF 1 that is converted and read back', () => {
  const objects = captureNames().map((name) => [name, () => captureObject(name)] as const);
  for (const [name, read] of [
    ...objects,
    ['m_Do_hostIO', () => readFileSync(HOST_IO_OBJECT)] as const,
  ]) {
    it(`gives the same model for ${name}, and no complaint from readelf`, () => {
      const input = parseElf(read(), `${name}.o`);
      const original = readDwarf1(input, assert.fail);
      const path = join(temporaryFolder(), 'converted.o');
      writeFileSync(path, convertProgram(input, original).bytes);
      const expected = describeModel(original);
      assert.ok(expected.functions.length + expected.variables.length > 0);
      assert.deepEqual(describeModel(openDwarf(path)), expected);
      assert.equal(readelfComplaints(path), '');
      assert.equal(openElf(path).section('.debug'), undefined);
    });
  }
});
