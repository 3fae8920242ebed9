// A compiler's object, cut into the functions and data that can be placed one by one.
import { groupBy } from '../collections';
import { type ElfFile, type ElfSection, type ElfSymbol, SectionFlag, SectionType } from '../elf';
import { SymbolError } from '../errors';

/** Lists that the start-up and the unwinder read, which nothing in the code refers to. */
const TABLES =
  /^(\.[cd]tors|\.(pre)?init_array|\.fini_array|\.eh_frame|\.gcc_except_table|_?extab|\.note)/;
/** As CodeWarrior names a number, a string or a jump table. */
const LITERAL = /^@(\d+|stringBase\d*|STRING@.*|wstringBase\d*|floatBase\d*)$/;
export const VTABLE = /^(_ZT[VTC]|__vt__)/;

export interface Piece {
  /** A `constant` is one that other objects can see. A `literal` is known by its contents. */
  readonly kind: 'function' | 'variable' | 'constant' | 'literal';
  readonly symbol?: ElfSymbol;
  /** Absent for a common variable. */
  readonly section?: ElfSection;
  readonly offset: number;
  readonly size: number;
}

export const nameOf = ({ symbol, section }: Piece): string => symbol?.name ?? section?.name ?? '';
export const isLocal = ({ symbol }: Piece): boolean => (symbol?.binding ?? 'local') === 'local';

export function isPlaced({ flags, name }: ElfSection): boolean {
  return (flags & SectionFlag.alloc) !== 0 && !TABLES.test(name);
}

/** CodeWarrior marks `.sdata2` as writable. */
const isReadOnly = ({ flags, name }: ElfSection): boolean =>
  !(flags & SectionFlag.write) || /^\.(sdata2|data\.rel\.ro)/.test(name);

function kindOf({ name, type, binding, section }: ElfSymbol): Piece['kind'] {
  if (type === 'function') return 'function';
  if (section && LITERAL.test(name) && section.type !== SectionType.nobits) return 'literal';
  if (!VTABLE.test(name) && !(section && isReadOnly(section))) return 'variable';
  return binding === 'local' && !VTABLE.test(name) ? 'literal' : 'constant';
}

/** In order within each section. Two names for one place, as constructors have, make two pieces. */
export function piecesIn(elf: ElfFile): Piece[] {
  const named = elf.symbols
    .filter(({ type, size }) => (type === 'function' || type === 'object') && size > 0)
    .filter(({ section, address }) => (section ? isPlaced(section) : address === undefined))
    .map((symbol): Piece => {
      const { section, size, value } = symbol;
      if (section && value + size > section.size)
        throw new SymbolError(
          `${elf.path} is damaged: ${symbol.name} lies outside its section. Build it again.`,
        );
      return { kind: kindOf(symbol), symbol, section, offset: section ? value : 0, size };
    })
    .sort((a, b) => a.offset - b.offset);
  const bySection = groupBy(named, ({ section }) => section);
  const nameless = elf.sections
    .filter(
      (section) => isPlaced(section) && isReadOnly(section) && !(section.flags & SectionFlag.exec),
    )
    .flatMap((section) => {
      let end = 0;
      return [...(bySection.get(section) ?? []), { offset: section.size, size: 0 }].flatMap(
        (next): Piece[] => {
          const gap = { kind: 'literal', section, offset: end, size: next.offset - end } as const;
          end = Math.max(end, next.offset + next.size);
          return gap.size > 0 ? [gap] : [];
        },
      );
    });
  return [...named, ...nameless].sort((a, b) => a.offset - b.offset);
}
