import { Image } from '../../../symbols/image';
import type { KnownModule } from '../../../symbols/model';
import type { ListedModule, ListedSection } from './module-list';

/** One stay of a REL in memory. */
export interface LoadedModule extends ListedModule {
  readonly name: string;
  readonly image: Image;
  /** Absent where the build knows nothing of it. */
  readonly known?: KnownModule;
}

/** Where CodeWarrior's linker puts them; the REL itself holds no names. */
const USUAL_NAMES = ['', '.text', '.ctors', '.dtors', '.rodata', '.data', '.bss'];

export function describeModule(listed: ListedModule, known?: KnownModule): LoadedModule {
  const name = known?.name ?? `module ${listed.id}`;
  const sections = listed.sections.map((section) => ({
    ...section,
    // A getter, so that loading a module reads none of its files.
    get name(): string {
      const named = known?.program?.sections.find(({ index }) => index === section.index);
      return named?.name ?? guessName(section, listed);
    },
  }));
  const image = new Image(listed.id, name, sections, () => known?.program);
  return { ...listed, name, image, known };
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
