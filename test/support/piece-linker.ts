// Links as CodeWarrior does without `-g`: piece by piece, in any order, leaving the debug info out.
import { ElfWriter } from './elf-writer';
import { CALL, type Piece } from './object-builder';

export interface LinkedPiece extends Piece {
  /** The object's bare file name. */
  origin: string;
}

export interface Linked {
  elf: Buffer;
  /** In CodeWarrior's four-column format. */
  map: string;
  /** `.text`, then `.data`. */
  sections: Buffer[];
  /** In the order of the pieces; a dropped copy of a weak one has the address of the first. */
  addresses: number[];
}

const PROGRAM_START = 0x80003100;

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** A program starts at its first function. A module's sections start at 0, and keep their calls. */
export function linkPieces(pieces: LinkedPiece[], kind: 'program' | 'module' = 'program'): Linked {
  const byName = new Map<string, LinkedPiece>();
  for (const piece of pieces.toReversed()) byName.set(piece.name, piece);
  const kept = pieces.filter(
    (piece) => piece.binding !== 'weak' || byName.get(piece.name) === piece,
  );
  const addresses = new Map<LinkedPiece | undefined, number>();
  let next = PROGRAM_START;
  const layout = ['.text', '.data'].map((name) => {
    const own = kept.filter(({ code }) => (code !== undefined) === (name === '.text'));
    const start = (next = kind === 'module' ? 0 : Math.ceil(next / 32) * 32);
    for (const piece of own) {
      addresses.set(piece, next);
      next += piece.size;
    }
    return { name, start, own };
  });

  const elf = new ElfWriter();
  const map: string[] = [];
  const sections = layout.map(({ name, start, own }) => {
    const section = elf.section(name, start);
    const bytes = elf.bytes(section);
    map.push(
      '',
      `${name} section layout`,
      '  Starting        Virtual  File',
      '  address  Size   address  offset',
      `  ${'-'.repeat(33)}`,
    );
    for (const piece of own) {
      const { name, size, binding, code, origin } = piece;
      const value = addresses.get(piece);
      elf.symbol({ name, section, value, size, binding, type: code ? 'function' : 'object' });
      map.push(
        `  ${hex(value - start, 8)} ${hex(size, 6)} ${hex(value, 8)} ${hex(value - start, 8)}  4 ${name} \t${origin} `,
      );
      if (!code) bytes.grow(size);
      for (const word of code ?? []) {
        const target = typeof word === 'string' && addresses.get(byName.get(word));
        const distance = target ? (target - start - bytes.length) & 0x03fffffc : 0;
        bytes.words(typeof word === 'string' ? CALL | distance : word);
      }
    }
    return bytes.contents;
  });
  return {
    elf: elf.finish(kind === 'program' ? PROGRAM_START : undefined),
    map: `${map.join('\r\n')}\r\n`,
    sections,
    addresses: pieces.map((piece) => addresses.get(piece) ?? addresses.get(byName.get(piece.name))),
  };
}
