import { primaryOpcode } from '../../../../gdb-proxy/ppc/instruction';
import { ownerName } from '../../../../symbols/build/build-files';
import type { KnownModule } from '../../../../symbols/model';
import { RSO } from '../../../../symbols/rso/rso';
import { baseNameOf } from '../../../../symbols/sources/build-path';
import { functionsWith } from '../../code/find-functions';
import type { ImageSet } from '../../game/image-set';
import { type Reason, silently } from '../../stops/reason';
import { AwaitedCall } from '../awaited-call';
import { chooseKnown, describeModule, nameFromCode } from '../linked';
import type { Armed, LoadedModule, LoaderHost, ModuleLoader } from '../module-loader';
import { type LocatedRso, RsoReader } from './rso-list';

/** Where Super Mario Galaxy's SDK keeps the list. Others have a variable for it. */
const FIXED_LIST = 0x80003168;
const MAX_LOCATORS = 4;
const [STORE_WORD, STORE_BYTE] = [36, 38];

/**
 * The Wii's RSOs. A game may keep them off the OS's list, so each is followed from where it is
 * located to where that is undone, and the list only tells of those that came before us.
 */
export class RsoLoader implements ModuleLoader {
  readonly hookSlots: number;
  readonly seesEveryChange: boolean;
  loaded: readonly (LoadedModule & LocatedRso)[] = [];
  private readonly known: readonly KnownModule[];
  private readonly hooks: Reason[] = [];
  private readonly locating = new AwaitedCall();
  private readonly isInUse: boolean;
  /** Those of which the build knows nothing, for their ids. */
  private readonly strangers: string[] = [];
  private edition = 0;

  constructor(
    private readonly host: LoaderHost,
    private readonly onChange: () => void,
  ) {
    const { images, build } = host;
    this.known = build.modules.filter(({ format }) => format === 'RSO');
    const [load, unload] = ['Loaded', 'Unloaded'].map((what) =>
      images.addressOf(`RSONotifyModule${what}`),
    );
    if (load !== undefined && unload !== undefined && load !== unload) {
      this.hooks = [
        silently(load, ({ registers }) => this.look(registers.gpr.slice(3, 4))),
        silently(unload, ({ registers }) =>
          this.replace(this.loaded.filter(({ address }) => address !== registers.gpr[3])),
        ),
      ];
    } else if (load !== undefined || this.known.length > 0 || !build.main.hasDebugInfo) {
      this.hooks = findLocators(images).map((at) =>
        this.locating.from(at, (header) => this.look([header])),
      );
    }
    this.isInUse = this.hooks.length + this.known.length > 0;
    this.seesEveryChange = this.hooks.length > 0 || !this.isInUse;
    this.hookSlots = this.hooks.length && this.hooks.length + 1;
  }

  get whyLate(): string | undefined {
    if (this.seesEveryChange) return undefined;
    return 'The code that loads RSOs was not found, so one is seen too late for its _prolog. Name RSONotifyModuleLoaded and RSONotifyModuleUnloaded in a "symbols" file.';
  }

  arm(): Armed {
    return { hooks: [...this.hooks, ...this.locating.hooks] };
  }

  disarm(): void {
    this.locating.pending = undefined;
  }

  async refresh(): Promise<void> {
    if (!this.isInUse) return;
    const list = this.host.images.addressOf('__RSOObjectInfoList') ?? FIXED_LIST;
    await this.look(await new RsoReader(this.host.target).addressesOn(list));
  }

  check(): Promise<void> {
    return this.loaded.length > 0 ? this.look([]) : Promise.resolve();
  }

  /** Drops those that have gone, and adds whichever of these headers are new. */
  private async look(headers: readonly number[]): Promise<void> {
    const [reader, before, edition] = [
      new RsoReader(this.host.target),
      this.loaded,
      ++this.edition,
    ];
    const stays = await Promise.all(before.map((module) => reader.isStill(module)));
    const kept = before.filter((_, index) => stays[index]);
    const fresh = headers.filter((header) => !kept.some(({ address }) => address === header));
    const found = await Promise.all(fresh.map((header) => this.describe(reader, header)));
    // A poll can be overtaken by a stop, which knows better.
    if (edition === this.edition)
      this.replace([...kept, ...found.flatMap((module) => module ?? [])]);
  }

  private replace(loaded: RsoLoader['loaded']): void {
    this.edition++;
    this.loaded = loaded;
    this.onChange();
  }

  private async describe(
    reader: RsoReader,
    header: number,
  ): Promise<RsoLoader['loaded'][number] | undefined> {
    const { target, build, warn } = this.host;
    const located = await reader.readOne(header);
    if (!located) return undefined;
    const name = ownerName(baseNameOf(located.linkName)) || 'RSO';
    const known = chooseKnown(
      { ...located, id: 0 },
      this.known.filter(({ linkName }) => linkName === located.linkName),
    );
    if (!known && !this.strangers.includes(name)) this.strangers.push(name);
    const id = known?.id ?? -(build.modules.length + 2 + this.strangers.indexOf(name));
    const sections = located.sections.map((section) => {
      const { executable = section.executable } =
        known?.program?.sections.find(({ index }) => index === section.index) ?? {};
      return { ...section, executable };
    });
    const linked = { ...located, id, sections };
    const fromCode = known
      ? undefined
      : await nameFromCode(target, linked, name, await reader.exportsOf(located));
    return describeModule({ ...linked, fromCode }, known, { format: 'RSO', name, warn });
  }
}

/** With no symbols: the functions that rewrite the offsets in an RSO's header, and its bss's number. */
function findLocators(images: ImageSet): number[] {
  const stores = (word: number, opcode: number, offset: number): boolean =>
    primaryOpcode(word) === opcode && (word & 0xffff) === offset && ((word >>> 16) & 31) !== 1;
  const fields = [RSO.sectionTable, RSO.name, RSO.exports, RSO.exportNames];
  const found = functionsWith(images, (word) => stores(word, STORE_BYTE, RSO.bssSection))
    .filter((code) =>
      fields.every((field) => code.some(({ word }) => stores(word, STORE_WORD, field))),
    )
    .flatMap(([first]) => first?.address ?? []);
  return found.length <= MAX_LOCATORS ? found : [];
}
