// What RELs and RSOs share: a header in memory says where each of their sections lies.
import type { Target } from '../../../gdb-proxy/target';
import { programFromCode } from '../../../symbols/build/program';
import { once } from '../../../symbols/collections';
import { Image, type PlacedSection } from '../../../symbols/image';
import type { KnownModule, LinkerSymbol, Program, Section, Warn } from '../../../symbols/model';
import type { LoadedModule } from './module-loader';

export interface Linked {
  readonly id: number;
  /** Of its header. */
  readonly address: number;
  readonly sections: readonly ListedSection[];
  readonly bssSection: number;
  /** The ids that it is relocated against, its own and the main program's 0 included. */
  readonly imports: readonly number[];
  /** Made from its code in memory, where the build has no more than names for it. */
  readonly fromCode?: Program;
}

export type ListedSection = Omit<PlacedSection, 'name'>;

/** Where CodeWarrior's linker puts them; the REL itself holds no names. */
const USUAL_NAMES = ['', '.text', '.ctors', '.dtors', '.rodata', '.data', '.bss'];

const MAX_PADDING = 8;

/** Of the build's modules that go by its id or name: games reuse ids, and folders hold old builds. */
export function chooseKnown(
  listed: Linked,
  candidates: readonly KnownModule[],
): KnownModule | undefined {
  const likely = candidates.filter(
    (each) => !each.isIdGuessed || hasLikeCode(each.program, listed),
  );
  return (likely.length > 1 && likely.find(({ program }) => fits(program, listed))) || likely[0];
}

export function describeModule<T extends Linked>(
  listed: T,
  known: KnownModule | undefined,
  { format, name: ownName, warn }: Pick<LoadedModule, 'format' | 'name'> & { warn: Warn },
): T & LoadedModule {
  // Lazy, so that loading a module reads none of its files.
  const program = once(() => {
    if (listed.fromCode) return listed.fromCode;
    if (!known?.program || fits(known.program, listed)) return known?.program;
    warn(
      `Module ${known.name} in memory is another build than ${known.program.path}, whose symbols are not used. Rebuild, and boot that same build.`,
    );
    return undefined;
  });
  const sections = listed.sections.map((section) => ({
    ...section,
    get name(): string {
      const named = program()?.sections.find(({ index }) => index === section.index);
      return named?.name ?? guessName(section, listed);
    },
  }));
  const name = known?.name ?? ownName;
  return {
    ...listed,
    name,
    format,
    image: new Image(listed.id, name, sections, program, known, format),
    known,
  };
}

/** Reads a module's code, to make functions of the names that point into it. */
export async function nameFromCode(
  target: Target,
  listed: Linked,
  path: string,
  points: readonly LinkerSymbol[],
): Promise<Program> {
  const sections = listed.sections.map(async (section) => {
    const { index, start: address, size, executable } = section;
    // Over a slow link the names stay points.
    const isRead = executable && target.abilities.cheapStops;
    const bytes = isRead ? await target.readMemory(address, size) : undefined;
    const kind = executable ? ('code' as const) : ('data' as const);
    return { index, name: guessName(section, listed), address, size, kind, bytes };
  });
  return programFromCode(path, await Promise.all(sections), points);
}

/** Only a file with the code itself knows exact sizes; a map's are worked out from its symbols. */
function fits(program: Program | undefined, { sections }: Linked): boolean {
  const code = program?.sections.filter(
    ({ executable, address }) => executable && program.bytesAt(address, 4),
  );
  return (code ?? []).every(
    ({ index, size }) => (sections.find((s) => s.index === index)?.size ?? size) === size,
  );
}

/** A listing's last function ends where its section does, but for padding. */
function hasLikeCode(program: Program | undefined, { sections }: Linked): boolean {
  const code = program?.sections.filter(({ executable }) => executable) ?? [];
  const isThere = ({ index, size }: Section): boolean =>
    sections.some((s) => s.index === index && s.size >= size && s.size - size < MAX_PADDING);
  return code.length > 0 && code.every(isThere);
}

function guessName({ index, executable }: ListedSection, module: Linked): string {
  if (index === module.bssSection) return '.bss';
  const code = module.sections.filter((section) => section.executable);
  if (executable) return code.length === 1 ? '.text' : `.text[${index}]`;
  const usual = code[0]?.index === 1 && [0, 6].includes(module.bssSection) && index < 6;
  return (usual ? USUAL_NAMES[index] : undefined) ?? `.data[${index}]`;
}

export function isSameStay(a: Linked, b: Linked): boolean {
  return (
    a.id === b.id &&
    a.address === b.address &&
    a.sections.length === b.sections.length &&
    a.sections.every(
      ({ start, size }, i) => start === b.sections[i]?.start && size === b.sections[i].size,
    )
  );
}

/** MEM1 or MEM2, as the game addresses them. */
export function isGameAddress(address: number): boolean {
  return (
    (address >= 0x80000000 && address < 0x84000000) ||
    (address >= 0x90000000 && address < 0x98000000)
  );
}
