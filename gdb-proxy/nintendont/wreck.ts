import { WreckedError } from '../errors';
import { readPiece } from '../rsp/commands';
import type { Connection } from '../rsp/connection';

const STACK_READ = 1024;
/** Each turn of the recursion pushes two frames: the handler's, and one for its entry. */
const PERIOD = 2;
const FRAMES = 4 * PERIOD;

/**
 * The stub installs its handler twice, so an exception with no debugger attached is passed from
 * that handler to itself, without end. The next attach finds a stop whose stack is nothing else.
 */
export async function refuseWreck(connection: Connection, sp: number): Promise<void> {
  const stack = (await readPiece(connection, sp, STACK_READ)) ?? Buffer.alloc(0);
  const sizes: number[] = [];
  for (let at = 0; at >= 0 && at + 4 <= stack.length && sizes.length < FRAMES;) {
    const next = stack.readUInt32BE(at) - sp;
    sizes.push(next - at);
    at = next;
  }
  const repeats = sizes.every((size, i) => size > 0 && size === sizes[i % PERIOD]);
  if (sizes.length < FRAMES || !repeats) return;
  throw new WreckedError(
    `The game on ${connection.address} cannot go on. While no debugger was attached it crashed, ` +
      "or ran into a breakpoint that was left behind, and the stub's handler has since " +
      'overwritten its registers. Restart the game.',
  );
}
