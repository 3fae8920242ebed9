// From the objects that were rebuilt to a patch for each program that they went into.
import { basename } from 'node:path';
import { ignoreWarning, orWarn } from '../build/warnings';
import { groupBy, once } from '../collections';
import { openElf } from '../elf';
import { SectionIndex } from '../elf/constants';
import { SymbolError } from '../errors';
import { modifiedAt } from '../files';
import { asBuilt } from '../kept-files';
import type { Build, Program, Rebuilds, RebuiltObject, SourceFile } from '../model';
import { baseNameOf } from '../sources/build-path';
import { CompiledObject } from './compiled-object';
import { isPiece } from './references';
import { ObjectChange, titleOf } from './object-change';
import { Patch } from './patch';
import { isLocal, nameOf, type Piece } from './pieces';
import { isBranch } from './relocate';

const MAX_NAMED = 5;

/** Throws a SymbolError that says why, where the changes cannot go into a running game. */
export function findPatches(
  build: Build,
  rebuilds: Rebuilds,
  rebuilt: readonly RebuiltObject[],
): { patches: Patch[]; notes: string[] } {
  const notes: string[] = [];
  const changes = rebuilt.flatMap(({ path, before, after }) => {
    const old = before && new CompiledObject(path, before);
    const found = programsWith(build, old).map(
      (program) => new ObjectChange(program, old, new CompiledObject(path, after)),
    );
    const linked = found.filter(({ isLinked }) => isLinked);
    if (linked.length === 0)
      notes.push(
        `${basename(path)} is left out, as its old code is not in this build of the game.`,
      );
    return linked;
  });
  for (const change of changes) change.compare();
  checkCallers(changes, rebuilds);

  const added = once(() =>
    rebuilds.added().map(({ path, after }) => new CompiledObject(path, after)),
  );
  const patches = [...groupBy(changes, ({ program }) => program)].map(
    ([program, own]) => new Patch(build, program, own, added),
  );
  return {
    patches,
    notes: [
      ...new Set([
        ...notes,
        ...changes.flatMap((change) => change.notes),
        ...staleInlines(build, changes),
      ]),
    ],
  };
}

function programsWith(build: Build, object: CompiledObject | undefined): Program[] {
  const pieces =
    object?.pieces.filter(
      (piece) => piece.kind !== 'literal' && piece.symbol?.binding !== 'weak',
    ) ?? [];
  // Looking through every module's symbols is slow, and its source tells sooner.
  const path =
    object?.units()[0] &&
    build.sources.toLocal({ ...object.units()[0]?.file, objectPath: object.path } as SourceFile);
  const modules = path
    ? build.modulesWithSource(path)
    : pieces.slice(0, MAX_NAMED).flatMap((piece) => build.modulesWithSymbol(nameOf(piece)));
  return [...new Set([build.main, ...modules.flatMap(({ program }) => program ?? [])])];
}

/** A function with other parameters is a new one, which all that used the old must come to call. */
function checkCallers(changes: readonly ObjectChange[], rebuilds: Rebuilds): void {
  const refuse = (piece: Piece, why: string): never => {
    throw new SymbolError(`${titleOf(piece)} has gone or has another signature, but ${why}.`);
  };
  const dropped = new Map<string, Piece>();
  for (const change of changes)
    for (const piece of change.dropped)
      if (piece.symbol?.binding !== 'weak') {
        const isStill = change.after.pieces.some((each) => nameOf(each) === nameOf(piece));
        const isPointedTo = changes.some(({ before }) =>
          before?.pieces.some((user) =>
            before.references
              .of(user)
              .some(
                ({ target, type, addend }) =>
                  !isBranch(type) &&
                  addend === 0 &&
                  (isPiece(target)
                    ? target === piece
                    : !isLocal(piece) && target === nameOf(piece)),
              ),
          ),
        );
        if (isStill && isPointedTo) refuse(piece, 'the game may hold a pointer to it');
        if (!isLocal(piece)) dropped.set(nameOf(piece), piece);
      }
  if (dropped.size === 0) return;

  for (const change of changes) change.changeCallersOf(new Set(dropped.keys()));
  const patched = new Set(changes.map(({ after }) => after.path));
  for (const path of rebuilds.objects.filter((each) => !patched.has(each))) {
    const needs = orWarn(ignoreWarning, () => [
      ...openElf(path).selectSymbols((section) => section === SectionIndex.undefined),
    ]);
    const piece = needs?.map(({ name }) => dropped.get(name)).find(Boolean);
    if (piece) refuse(piece, `${basename(path)} calls it and has not changed`);
  }
}

/** Where an edited header's code stays as it was, in objects that were not compiled again. */
function staleInlines(build: Build, changes: readonly ObjectChange[]): string[] {
  const recompiled = new Set(
    changes.flatMap(({ after }) => after.units().map(({ file }) => baseNameOf(file.path))),
  );
  const files = changes.flatMap(({ after, changed }) =>
    [...changed].flatMap(({ symbol: { address: start = 0 } = {}, size }) =>
      after
        .program()
        .debug.linesIn({ start, end: start + size })
        .map(({ file }) => file),
    ),
  );
  const headers = new Set(
    [...new Set(files)].flatMap((file) =>
      recompiled.has(baseNameOf(file.path)) ? [] : (build.sources.toLocal(file) ?? []),
    ),
  );
  const builtAt = modifiedAt(asBuilt(build.main.path));
  return [...headers]
    .filter((path) => modifiedAt(path) > builtAt)
    .flatMap((path) => {
      const programs = [
        build.main,
        ...build.modulesWithSource(path).flatMap(({ program }) => program ?? []),
      ];
      const owners = programs.flatMap((program) =>
        build.sources
          .filesFor(path, program)
          .flatMap((file) => program.debug.linesOf(file))
          .flatMap(({ start }) => program.debug.functionAt(start) ?? []),
      );
      const stale = [
        ...new Set(
          owners
            .filter(({ unit }) => !recompiled.has(baseNameOf(unit.file.path)))
            .map(({ name }) => name),
        ),
      ];
      const more = stale.length > MAX_NAMED ? ` and ${stale.length - MAX_NAMED} more` : '';
      return stale.length > 0
        ? `Code from ${basename(path)} is as it was in ${stale.slice(0, MAX_NAMED).join(', ')}${more}, whose objects have not changed.`
        : [];
    });
}
