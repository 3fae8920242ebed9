import { once } from '../../../../symbols/collections';
import { Image } from '../../../../symbols/image';
import type { KnownModule, Program, Section, Warn } from '../../../../symbols/model';
import type { LoadedModule } from '../module-loader';
import type { ListedModule, ListedSection } from './module-list';

export type LoadedRel = LoadedModule & ListedModule;

/** Where CodeWarrior's linker puts them; the REL itself holds no names. */
const USUAL_NAMES = ['', '.text', '.ctors', '.dtors', '.rodata', '.data', '.bss'];

const MAX_PADDING = 8;

/** @param candidates The build's modules of this id: games reuse ids, and folders hold old builds. */
export function describeModule(
  listed: ListedModule,
  candidates: readonly KnownModule[],
  warn: Warn,
): LoadedRel {
  const likely = candidates.filter(
    (each) => !each.isIdGuessed || hasLikeCode(each.program, listed),
  );
  const known =
    (likely.length > 1 && likely.find(({ program }) => fits(program, listed))) || likely[0];
  // Lazy, so that loading a module reads none of its files.
  const program = once(() => {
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
  const name = known?.name ?? `module ${listed.id}`;
  return { ...listed, name, image: new Image(listed.id, name, sections, program), known };
}

/** Only a file with the code itself knows exact sizes; a map's are worked out from its symbols. */
function fits(program: Program | undefined, { sections }: ListedModule): boolean {
  const code = program?.sections.filter(
    ({ executable, address }) => executable && program.bytesAt(address, 4),
  );
  return (code ?? []).every(
    ({ index, size }) => (sections.find((s) => s.index === index)?.size ?? size) === size,
  );
}

/** A listing's last function ends where its section does, but for padding. */
function hasLikeCode(program: Program | undefined, { sections }: ListedModule): boolean {
  const code = program?.sections.filter(({ executable }) => executable) ?? [];
  const isThere = ({ index, size }: Section): boolean =>
    sections.some((s) => s.index === index && s.size >= size && s.size - size < MAX_PADDING);
  return code.length > 0 && code.every(isThere);
}

function guessName({ index, executable }: ListedSection, module: ListedModule): string {
  if (index === module.bssSection) return '.bss';
  const code = module.sections.filter((section) => section.executable);
  if (executable) return code.length === 1 ? '.text' : `.text[${index}]`;
  const usual = code[0]?.index === 1 && [0, 6].includes(module.bssSection) && index < 6;
  return (usual ? USUAL_NAMES[index] : undefined) ?? `.data[${index}]`;
}

export function isSameStay(a: ListedModule, b: ListedModule): boolean {
  return (
    a.id === b.id &&
    a.address === b.address &&
    a.sections.length === b.sections.length &&
    a.sections.every(
      ({ start, size }, i) => start === b.sections[i]?.start && size === b.sections[i].size,
    )
  );
}
