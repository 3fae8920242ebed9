import type { Image } from '../../../symbols/image';
import type { Unit } from '../../../symbols/model';
import type { GameState, MachineState, Memory } from '../game/game-state';
import type { Frame } from '../stack/frame';

/** Where values are looked at. There is no halt while the game runs, and no frame without one. */
export interface EvaluationContext {
  readonly game: GameState;
  readonly machine?: MachineState;
  readonly frame?: Frame;
}

export function memoryOf(context: EvaluationContext): Memory {
  return (context.machine ?? context.game).memory;
}

/** The image whose names win. */
export function currentImage({ game, frame }: EvaluationContext): Image {
  return frame?.located?.image ?? game.images.main;
}

/** The file whose statics and types are in sight, which for an inlined call can be another. */
export function currentUnit({ frame }: EvaluationContext): Unit | undefined {
  return frame?.scopes.at(-1)?.inlined?.unit ?? frame?.function?.unit;
}

/** Whether CodeWarrior's conventions hold here. Only it writes DWARF 1, which has no frame base. */
export function isCodeWarrior(context: EvaluationContext): boolean {
  const info = context.frame?.function;
  if (info) return info.frameBase === undefined;
  return currentImage(context).program?.debug.description.includes('DWARF 1') ?? false;
}
