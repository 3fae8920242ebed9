import { kamekBinary } from '../../../symbols/build/kamek-binary';
import { once } from '../../../symbols/collections';
import { parseKamekFile, parseNewerHooks } from '../../../symbols/kamek/binary';
import { parseStaticPatch } from '../../../symbols/kamek/static-patch';
import { asCodePul, asVersion1 } from '../../support/kamek';
import { moddedGame } from '../../support/mods';
import type { FuzzTarget } from '../target';

const mod = once(() => moddedGame());
const NEWER = '4e6577657252454c000000140a0000008000310000000040';
const PATCH =
  '<memory offset="0x80001900" value="0102030405" />\n0x80001905:byte:0x00000001\n06001900 00000008\n01020304 05060708';

export default {
  async seeds() {
    const { binary } = await mod();
    return [
      binary,
      asVersion1(binary),
      asCodePul([binary, binary, binary, binary]),
      Buffer.from(NEWER, 'hex'),
      Buffer.from(PATCH),
    ];
  },
  async run(input) {
    const [file, path, { objects }] = [Buffer.from(input), 'fuzz.bin', await mod()];
    if (file[0] === 'N'.charCodeAt(0)) return parseNewerHooks(file, path);
    if (file[0] === '<'.charCodeAt(0))
      return parseStaticPatch(file.toString('latin1'), path, () => file);
    const [binary] = parseKamekFile(file, path).values();
    return kamekBinary({ path, binary, objects }, undefined, () => undefined);
  },
} satisfies FuzzTarget;
