import type { Program } from '../../../symbols/model';
import type { Image } from '../../../symbols/image';
import type { AddressRange } from '../../../symbols/model';
import { link, type LinkedPart, type PlacedPatch } from '../../../symbols/patch/link';
import { PatchImage } from '../../../symbols/patch/patch-image';
import { branchBytes } from '../../../symbols/patch/relocate';
import type { MachineState } from '../game/game-state';

/** A patch, linked against the programs as they lie in memory now. */
export interface Stay {
  readonly placed: PlacedPatch;
  /** Its own program's image, then those that it refers to. */
  readonly needs: readonly [Image, ...Image[]];
  readonly parts: readonly LinkedPart[];
  readonly images: readonly PatchImage[];
  /** The first word of each older version of a function, and the version that it leads to. */
  readonly entries: ReadonlyMap<number, LinkedPart>;
  /** What it writes over: those words, and the constants that have changed. */
  readonly edits: ReadonlyMap<number, Buffer>;
  readonly replaced: readonly AddressRange[];
}

/** Undefined while a module that it needs is not loaded. */
export function stayOf(placed: PlacedPatch, { images, registers }: MachineState): Stay | undefined {
  const { patch } = placed;
  const imageOf = (program: Program): Image | undefined =>
    program === images.main.program
      ? images.main
      : images.modules.find(({ known }) => known?.symbolFile === program.path);
  const [own, others] = [imageOf(patch.program), patch.imports.map(imageOf)];
  if (own?.program !== patch.program || !others.every((each) => each !== undefined))
    return undefined;

  const baseIn = (register: number, name: string): [number, number] => [
    register,
    images.addressOf(name) ?? registers.gpr[register] ?? 0,
  ];
  const parts = link(placed, {
    addressOf: (program, address) => imageOf(program)?.toRuntime(address),
    smallDataBases: new Map([baseIn(13, '_SDA_BASE_'), baseIn(2, '_SDA2_BASE_')]),
  });
  const [entries, edits] = [new Map<number, LinkedPart>(), new Map<number, Buffer>()];
  const replaced: AddressRange[] = [];
  for (const part of parts) {
    const { piece, home, address, bytes, original } = part;
    if (bytes && piece.kind === 'constant' && original !== undefined) edits.set(home, bytes);
    if (piece.kind !== 'function' || home === address || entries.has(home)) continue;
    entries.set(home, part);
    edits.set(home, branchBytes(home, address));
    if (original !== undefined)
      replaced.push({ start: home, end: home + (patch.program.symbols.at(original)?.size ?? 4) });
  }
  for (const change of patch.changes)
    for (const old of change.before?.pieces.filter(({ kind }) => kind === 'function') ?? []) {
      const start =
        old.symbol?.binding === 'weak' ? undefined : own.toRuntime(change.addressOfOld(old) ?? NaN);
      const isInUse = parts.some(({ address, isWritten }) => address === start && !isWritten);
      if (start && !isInUse) replaced.push({ start, end: start + old.size });
    }
  return {
    placed,
    needs: [own, ...others],
    parts,
    images: patch.changes.map(({ after }) => new PatchImage(own, after, parts)),
    entries,
    edits,
    replaced,
  };
}
