import { lastAtOrBefore } from '../collections';
import type { AddressRange, LinkerSymbol, SymbolTable } from '../model';
import type { ObjectFile } from './object-file';

/** How many symbols on each side help to tell which object a symbol came from. */
const REACH = 8;
/** A neighbour counts for more where it is as far from the symbol as it was in the object. */
const UNMOVED_WEIGHT = 4;

function positionOf({ all }: SymbolTable, address: number): number {
  return lastAtOrBefore(all, address - 1, (symbol) => symbol.address) + 1;
}

export function symbolsIn(table: SymbolTable, { start, end }: AddressRange): LinkerSymbol[] {
  const from = Math.min(start, table.at(start)?.address ?? start);
  return table.all.slice(positionOf(table, from), positionOf(table, end));
}

export function neighboursOf({ address }: LinkerSymbol, table: SymbolTable): LinkerSymbol[] {
  const position = positionOf(table, address);
  return table.all.slice(Math.max(0, position - REACH), position + REACH + 1);
}

/** Grows with how many of a symbol's neighbours an object defines, and with how near they are. */
export function affinity(symbol: LinkerSymbol, table: SymbolTable, object: ObjectFile): number {
  const own = object.named(symbol.name);
  const position = positionOf(table, symbol.address);
  let score = 0;
  for (let distance = -REACH; own && distance <= REACH; distance++) {
    const neighbour = table.all[position + distance];
    const definition = neighbour && object.named(neighbour.name);
    if (!definition || definition === own || definition.size !== neighbour.size) continue;
    const isUnmoved = definition.address - own.address === neighbour.address - symbol.address;
    // A name that many objects have says little about any of them.
    const weight = (isUnmoved ? UNMOVED_WEIGHT : 1) / table.named(neighbour.name).length;
    score += weight * 2 ** -Math.abs(distance);
  }
  return score;
}
