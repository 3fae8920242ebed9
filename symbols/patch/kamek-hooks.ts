import { basename } from 'node:path';
import { demangle } from '../demangle';
import { SymbolError } from '../errors';
import type { CompiledObject } from './compiled-object';
import { nameOf, type Piece } from './pieces';
import { isPiece } from './references';

/** The second word of a hook's record. */
const EXIT_POINT = 5;

/** Refuses what only Kamek's linker and loader could bring about. */
export function checkHooks(
  before: CompiledObject | undefined,
  after: CompiledObject,
  changed: ReadonlySet<Piece>,
): void {
  if (printOfHooks(before) !== printOfHooks(after))
    throw new SymbolError(
      `The hooks in ${basename(after.path)} have changed, and they are made as the mod loads.`,
    );
  const exits = hooksIn(after).filter((hook) => after.bytesOf(hook)[7] === EXIT_POINT);
  const leaving = exits
    .flatMap((hook) => after.references.of(hook).map(({ target }) => target))
    .filter(isPiece)
    .find((piece) => changed.has(piece));
  if (leaving)
    throw new SymbolError(
      `${demangle(nameOf(leaving))} is a hook with an exit point, which only Kamek can link.`,
    );
}

const hooksIn = ({ pieces }: CompiledObject): Piece[] =>
  pieces.filter(({ section }) => section?.name.startsWith('.kamek'));

function printOfHooks(object: CompiledObject | undefined): string {
  const prints = object ? hooksIn(object).map((hook) => object.printOf(hook)) : [];
  return prints.sort().join();
}
