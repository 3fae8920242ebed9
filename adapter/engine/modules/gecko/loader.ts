import { isDeepStrictEqual } from 'node:util';
import { programFromCode } from '../../../../symbols/build/program';
import { asBuffer } from '../../../../symbols/bytes/byte-reader';
import { Image } from '../../../../symbols/image';
import { wordOf } from '../../game/words';
import type { Armed, LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';
import { FIRST_INSTRUCTION, GECKO, geckoSymbols } from './code-list';

const NAME = 'Gecko codes';

/** Nothing waits for a code to come, so it is enough to look at each stop that is shown. */
export class GeckoLoader implements ModuleLoader {
  readonly hookSlots = 0;
  readonly seesEveryChange = true;
  loaded: readonly LoadedModule[] = [];

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {}

  arm(): Armed {
    return { hooks: [] };
  }

  async refresh(): Promise<void> {
    const { target, build } = this.host;
    const [start, size] = [GECKO.start, GECKO.end - GECKO.start];
    const first = this.loaded.length > 0 ? undefined : await target.readMemory(GECKO.entry, 4);
    if (this.loaded.length === 0 && !(first && wordOf(first) === FIRST_INSTRUCTION)) return;
    const bytes = asBuffer((await target.readMemory(start, size)) ?? new Uint8Array());
    const symbols = geckoSymbols(bytes);
    if (isDeepStrictEqual(symbols, this.loaded[0]?.image.program?.symbols.all ?? [])) return;
    const section = { index: 1, name: '.text', size };
    const program = programFromCode(
      NAME,
      [{ ...section, address: start, kind: 'code', bytes }],
      symbols,
    );
    const id = -(build.modules.length + 1);
    const image = new Image(
      id,
      NAME,
      [{ ...section, start, executable: true }],
      () => program,
      undefined,
      'Gecko',
    );
    this.loaded =
      symbols.length > 0
        ? [{ id, name: NAME, format: 'Gecko', address: start, image, imports: [] }]
        : [];
    this.onChange();
  }

  check(): Promise<void> {
    return this.refresh();
  }
}
