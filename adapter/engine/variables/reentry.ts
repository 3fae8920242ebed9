// What a caller passed is a register's value on entry only if the function was entered just once.
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import { memoize } from '../../../symbols/collections';
import type { CallSite, FunctionInfo, Program } from '../../../symbols/model';
import { writtenRegisters } from '../../flow/register-use';
import { viewOf } from '../game/words';

const MAX_TAIL_CALLED_FUNCTIONS = 64;

/** Whether the function may have come back to its entry, with another value in the register. */
export function mayReenter(info: FunctionInfo, register: number, program: Program): boolean {
  return writtenInLoopAtEntry(info, program).has(register) || mayTailCallItself(info, program);
}

export function isCalleeOf(site: CallSite, info: FunctionInfo, program: Program): boolean {
  const { callee: name, calleeAddress } = site;
  if (calleeAddress !== undefined) return program.debug.functionAt(calleeAddress) === info;
  if (name === undefined) return false;
  if (name === (info.linkageName ?? info.name)) return true;
  return program.symbols.named(name).some(({ address }) => address === info.entry);
}

/** At -Os a loop can start at the entry, and GCC then takes each round's values for the first's. */
const writtenInLoopAtEntry = memoize(({ entry, ranges }: FunctionInfo, program: Program) => {
  const end = ranges.find(({ start }) => start === entry)?.end ?? entry;
  const code = viewOf(program.bytesAt(entry, end - entry) ?? new Uint8Array());
  const written = new Set<number>();
  let inLoop = false;
  for (let offset = (code.byteLength & ~3) - 4; offset >= 0; offset -= 4) {
    const word = code.getUint32(offset);
    const branch = decodeBranch(word, entry + offset);
    inLoop ||= branch?.target === entry && !branch.links;
    if (inLoop) for (const register of writtenRegisters(word)) written.add(register);
  }
  return written;
});

function mayTailCallItself(start: FunctionInfo, program: Program): boolean {
  const reached = new Set([start]);
  for (const info of reached) {
    for (const site of info.callSites.filter(({ isTailCall }) => isTailCall)) {
      const { callee, calleeAddress } = site;
      if (callee === undefined || isCalleeOf(site, start, program)) return true;
      const named = program.symbols.named(callee).map(({ address }) => address);
      for (const address of calleeAddress === undefined ? named : [calleeAddress]) {
        const next = program.debug.functionAt(address);
        if (next) reached.add(next);
      }
    }
    if (reached.size > MAX_TAIL_CALLED_FUNCTIONS) return true;
  }
  return false;
}
