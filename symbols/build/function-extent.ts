// Where a function starts and ends, told from its code alone.
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { decode } from '../../gdb-proxy/ppc/decode';

type Code = (address: number) => number | undefined;

const LONGEST_FUNCTION = 0x20000;
/** A function with no frame is short, so a longer jump from one is a tail call. */
const LONGEST_LEAF_JUMP = 0x200;
const [MFLR_R0, MTLR_R0, RFI] = [0x7c0802a6, 0x7c0803a6, 0x4c000064];

export const opensFrame = (word = 0): boolean => word >>> 16 === 0x9421;
/** `addi r11, rA, n`, which GCC gives the helper that it leaves by. */
const aimsAtFrame = (word = 0): boolean => word >>> 21 === 0x39600000 >>> 21;
const closesFrame = (word = 0): boolean => word >>> 15 === 0x3821 << 1 || word === 0x7d615b78;

function endsFlow(word = 0): boolean {
  const branch = decodeBranch(word, 0);
  return branch ? !branch.links && !branch.conditional : word === 0 || word === RFI;
}

/** The first address from which no path from `start` goes on, and at most `limit`. */
export function functionEnd(code: Code, start: number, limit = Infinity): number {
  const last = Math.min(limit, start + LONGEST_FUNCTION);
  let [reach, afterCall, hasFrame] = [start, start, false];
  for (let at = start; at < last; at += 4) {
    const word = code(at);
    if (word === undefined || !decode(word)) return at;
    // Only a call that never returns runs on into the next function.
    if (opensFrame(word) && hasFrame && at > reach) return afterCall > reach ? afterCall : at;
    hasFrame ||= opensFrame(word);
    const { target, links, conditional } = decodeBranch(word, at) ?? {};
    if (links) afterCall = at + 4;
    if (typeof target === 'number' && !links && target > reach && target < last) {
      const isLeaving = hasFrame
        ? [4, 8, 12].some((back) => closesFrame(code(at - back)) || aimsAtFrame(code(at - back)))
        : !isLoop(code, at, target);
      if (conditional || !isLeaving) reach = target;
    }
    if (endsFlow(word) && at >= reach) return at + 4;
  }
  return last;
}

/** Whether a jump enters a loop at its test, which then branches back to just behind the jump. */
function isLoop(code: Code, jump: number, test: number): boolean {
  for (let at = test; at < jump + LONGEST_LEAF_JUMP; at += 4) {
    if (decodeBranch(code(at) ?? 0, at)?.target === jump + 4) return true;
  }
  return false;
}

/** Lists also name places inside functions, for hooks to return to. */
export function isFunctionStart(code: Code, address: number): boolean {
  const first = code(address);
  if (first === undefined || !decode(first)) return false;
  const followsCall = decodeBranch(code(address - 4) ?? 0, 0)?.links === true;
  const opensSoon = [0, 4, 8, 12]
    .slice(0, followsCall ? 4 : 1)
    .some((ahead) => opensFrame(code(address + ahead)));
  if (!endsFlow(code(address - 4)) && !opensSoon && first !== MFLR_R0) return false;
  const end = functionEnd(code, address);
  for (let at = address; at < end && !opensFrame(code(at)); at += 4) {
    const isCall = decodeBranch(code(at) ?? 0, at)?.links;
    if (isCall || closesFrame(code(at)) || code(at) === MTLR_R0) return first === MFLR_R0;
  }
  return true;
}
