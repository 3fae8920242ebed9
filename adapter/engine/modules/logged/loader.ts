import type { LogFacts } from '../../../../gdb-proxy/target';
import { Image } from '../../../../symbols/image';
import { blockAt } from '../block';
import type { Armed, LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';
import { kamekPlaces } from './kamek-places';

/** Places the modules that the addresses in a crash log lie in, where that can be told. */
export class LoggedLoader implements ModuleLoader {
  readonly hookSlots = 0;
  readonly seesEveryChange = true;
  loaded: readonly LoadedModule[] = [];

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {}

  arm = (): Armed => ({ hooks: [] });
  check = (): Promise<void> => Promise.resolve();

  async refresh(): Promise<void> {
    const { target, build, images } = this.host;
    const log = target.abilities.dump?.log;
    if (!log || this.loaded.length > 0) return;
    const { pc, lr } = await target.readRegisters();
    const all = [pc, lr, ...log.returns];
    const isNamed = ({ image }: LoadedModule): boolean =>
      all.some((address) => address && image.sectionAt(address));
    const fixed = build.modules.flatMap((known) =>
      known.address === undefined ? [] : blockAt(known, known.address),
    );
    const onHeap = build.modules.filter(
      ({ hookSets, address }) => hookSets && address === undefined,
    );
    const found = onHeap.flatMap((known) =>
      kamekPlaces(known, images.main, { pc, lr, returns: log.returns }),
    );
    this.loaded = [
      ...this.named(log),
      ...fixed.filter(isNamed),
      ...(found.length === 1 ? found : []),
    ];
    this.onChange();
  }

  /** JUTException gives the module, the section and the offset. */
  private named({ places }: LogFacts): LoadedModule[] {
    return this.host.build.modules.flatMap((known) => {
      const own = places.filter(({ module }) => module === known.name.toLowerCase());
      if (own.length === 0) return [];
      const { id, name, format, program } = known;
      const sections = (program?.sections ?? []).flatMap((section) => {
        const place = own.find(
          (each) => each.section === section.index && each.offset < section.size,
        );
        return place ? { ...section, start: place.address - place.offset } : [];
      });
      if (!sections[0]) return [];
      const image = new Image(id, name, sections, () => program, known);
      return { id, name, format, address: sections[0].start, image, known, imports: [0] };
    });
  }
}
