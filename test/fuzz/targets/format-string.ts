import assert from 'node:assert/strict';
import { ListArguments } from '../../../adapter/engine/output/arguments';
import { formatMessage } from '../../../adapter/engine/output/printf';
import { memoryOf, RAM } from '../../support/flat-memory';
import type { FuzzTarget } from '../target';

/** All of memory: a `va_list`, the arguments that it points at, and the format. */
const LIST = '01000000 80000010 80000010 00000000';
const ARGUMENTS = '00000005 80000030 fffffff0 7fffffff 7fefffff ffffffff 00000000 00000001';
const FORMAT_AT = 0x30;

const seed = (format: string) =>
  Buffer.concat([
    Buffer.from((LIST + ARGUMENTS).replaceAll(' ', ''), 'hex'),
    Buffer.from(format, 'latin1'),
  ]);

export default {
  seeds: () => ['%s %*d %08x\n', '%.300f %#g %e %lld', '\x95\x5c\x1b[31m%-5c%n%%'].map(seed),
  dictionary: ['%s', '%*.*f', '%.999g', '%llx', '%9999999999d', '%ls'].map((text) =>
    Buffer.from(text),
  ),
  async run(input) {
    const memory = memoryOf(input);
    const text = await formatMessage(
      memory,
      RAM + FORMAT_AT,
      await ListArguments.read(memory, RAM),
    );
    assert.ok(text.length < 5000);
    assert.doesNotMatch(text, /[^\P{Cc}\n\t]/u);
  },
} satisfies FuzzTarget;
