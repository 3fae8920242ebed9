import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { UserError } from '../../adapter/engine/game/errors';
import type { GameSession } from '../game';

/** Live Watch has no frame, so what was reached through a local is pinned by its address. */
export async function lastingExpression(
  game: GameSession,
  variable: Dap.Variable,
): Promise<string> {
  const { name, evaluateName = name, memoryReference: address } = variable;
  // VS Code passes a row without its type.
  const { frameId } = (vscode.debug.activeStackItem ?? {}) as Partial<vscode.DebugStackFrame>;
  const result = await game.request('evaluate', {
    expression: evaluateName,
    frameId,
    context: 'hover',
  });
  const type = result.type?.replace(/ *&+$/, '');

  const candidates = [evaluateName, `*(${type} *)${address}`, `(${type})${address}`];
  const rows = candidates.map((expression) => ({ expression }));
  const { values } = await game.request('antumbra/liveValues', { rows });
  // A local may share its name with a global, so the place must agree too.
  const index = values.findIndex((value) => !value.failed && value.memoryReference === address);
  const found = address && candidates[index];
  if (found) return found;
  throw new UserError(`${name} cannot be followed outside its frame. Use Add to Watch instead.`);
}
