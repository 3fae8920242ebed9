import { demangle } from '../demangle';
import { getOrAdd } from '../dwarf/lookup';
import { SymbolError } from '../errors';
import type { Build, LinkAddress, Program } from '../model';
import type { CompiledObject } from './compiled-object';
import { isAnchor, type Reference } from './references';
import { ObjectChange, titleOf } from './object-change';
import { isLocal, nameOf, type Piece } from './pieces';
import { FAR_ACCESS_SIZE, isBased } from './relocate';

/** A piece of a changed object, and where the game has it or will. */
export interface Part {
  readonly change: ObjectChange;
  readonly piece: Piece;
  /** The same in every patch of a session. Absent for what each patch has a copy of its own of. */
  readonly id?: string;
  /** In the program. */
  readonly original?: LinkAddress;
  /** Its bytes have to go into the game. */
  readonly isWritten: boolean;
}

export type Target = Part | { readonly program: Program; readonly address: LinkAddress };

/** All that has changed in one program, with each reference resolved but no address chosen. */
export class Patch {
  readonly parts = new Map<Piece, Part>();
  readonly targets = new Map<Reference, Target>();
  private readonly globals = new Map<string, { change: ObjectChange; piece: Piece }>();
  readonly changes: ObjectChange[] = [];

  /** @param added The objects of new source files. */
  constructor(
    private readonly build: Build,
    readonly program: Program,
    changes: readonly ObjectChange[],
    private readonly added: () => readonly CompiledObject[],
  ) {
    for (const change of changes) this.add(change);
    for (const change of changes)
      for (const piece of change.after.byKey().values()) {
        // What the linker has left out is needed only if changed code has come to use it.
        if (!change.oldOf(piece) || change.addressOf(piece) !== undefined)
          this.partOf(change, piece);
      }
    // It grows as it is gone through.
    for (const part of this.parts.values()) {
      for (const reference of part.isWritten ? part.change.after.references.of(part.piece) : [])
        this.targets.set(reference, this.resolve(part, reference));
    }
  }

  /** The other programs that it refers to. */
  get imports(): Program[] {
    const all = [...this.targets.values()].flatMap((target) =>
      'program' in target ? target.program : [],
    );
    return [...new Set(all)].filter((each) => each !== this.program);
  }

  /** The room that a part takes, with that for reaching data from afar. */
  sizeOf({ change, piece }: Part): number {
    const isFar = (reference: Reference): boolean => isBased(reference.type);
    return piece.size + FAR_ACCESS_SIZE * change.after.references.of(piece).filter(isFar).length;
  }

  private add(change: ObjectChange): void {
    this.changes.push(change);
    for (const piece of change.after.pieces) {
      const isFirst = piece.symbol?.binding === 'global' || !this.globals.has(nameOf(piece));
      if (!isLocal(piece) && isFirst) this.globals.set(nameOf(piece), { change, piece });
    }
  }

  private partOf(change: ObjectChange, piece: Piece): Part {
    return getOrAdd(this.parts, piece, () => {
      const { after, changed } = change;
      const isOwnCopy = piece.kind === 'literal' || (after.isClone(piece) && changed.has(piece));
      const original = isOwnCopy && piece.kind !== 'literal' ? undefined : change.addressOf(piece);
      if (original === undefined && piece.kind === 'variable' && change.oldOf(piece))
        throw new SymbolError(
          `${titleOf(piece)} was stripped from the game, or cannot be told from another of its name.`,
        );
      const isBorrowed =
        piece.kind !== 'function' && original !== undefined && !change.oldOf(piece);
      const type =
        piece.kind === 'function'
          ? ''
          : after.typeOf(piece) + (piece.kind === 'constant' ? after.printOf(piece) : '');
      const id = isOwnCopy
        ? undefined
        : `${isLocal(piece) ? after.path : this.program.path} ${after.keyOf(piece)} ${type}`;
      return {
        change,
        piece,
        id,
        original,
        isWritten: original === undefined || (changed.has(piece) && !isBorrowed),
      };
    });
  }

  private resolve({ change, piece }: Part, { target, neighbours = [] }: Reference): Target {
    const { program } = this;
    if (typeof target === 'string') return this.lookUp(target, piece);
    if (isAnchor(target)) {
      const address = change.anchorOf(target);
      if (address !== undefined) return { program, address };
      throw movedVariables(change, piece);
    }
    const part = this.partOf(change, target);
    const slideOf = (each: Piece): number => (change.addressOf(each) ?? NaN) - each.offset;
    if (neighbours.some((each) => slideOf(each) !== slideOf(target)))
      throw movedVariables(change, piece);
    const isShared = !isLocal(target) && target.kind !== 'function';
    return isShared ? this.lookUp(nameOf(target), piece) : part;
  }

  private lookUp(name: string, user: Piece): Target {
    const { build } = this;
    const own = this.globals.get(name);
    if (own) return this.partOf(own.change, own.piece);
    const within = (program: Program | undefined): Target | undefined => {
      const named = program?.symbols.named(name) ?? [];
      const symbol =
        named.find(({ global }) => global) ??
        named.find(({ origin }) => origin === undefined && named.length === 1);
      return program && symbol && { program, address: symbol.address };
    };
    const found =
      within(this.program) ??
      within(build.main) ??
      build
        .modulesWithSymbol(name)
        .map(({ program }) => within(program))
        .find(Boolean);
    if (found) return found;
    const object = this.added().find(({ pieces }) =>
      pieces.some((each) => !isLocal(each) && nameOf(each) === name),
    );
    if (!object)
      throw new SymbolError(
        `${titleOf(user)} needs ${demangle(name)}, which was stripped from the game or never linked into it.`,
      );
    const change = new ObjectChange(this.program, undefined, object);
    change.compare();
    this.add(change);
    return this.lookUp(name, user);
  }
}

function movedVariables({ name }: ObjectChange, user: Piece): SymbolError {
  return new SymbolError(
    `The variables of ${name} have changed places, and ${titleOf(user)} finds one by its distance from another. ` +
      'Compile with -fdata-sections (GCC) or -pool off (CodeWarrior) to add variables freely.',
  );
}
