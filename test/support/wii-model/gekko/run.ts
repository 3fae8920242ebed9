// The loop of the interpreter, with the branches and the instructions that have an opcode of their own.
import { type Core, Fault, ILLEGAL, MSR, SPR } from './core';
import * as float from './float';
import * as integer from './integer';

// An import is read through a getter, which is too slow for every instruction.
const { runFloat } = float;
const { access, addCarrying, record, runExtended, trap } = integer;
const { EE, SE } = MSR;
const { LR, CTR } = SPR;
const ISYNC = 0x4c00012c;
const RFI = 0x4c000064;
const SC = 0x44000002;
const TRACE = 0xd00;

/** Runs until `core.cycles` reaches `limit.cycles`, which a device may lower meanwhile. */
export function run(core: Core, limit: { cycles: number }): void {
  while (core.cycles < limit.cycles) {
    try {
      runUntilFault(core, limit);
    } catch (fault) {
      if (!(fault instanceof Fault)) throw fault;
      core.raise(fault.vector, core.pc, fault.cause);
    }
  }
}

function runUntilFault(core: Core, limit: { cycles: number }): void {
  const { words } = core.caches.code;
  let lineStart = 0;
  core.fetchedLine = -1;
  while (core.cycles < limit.cycles) {
    if (core.msr & EE && (core.isTimerPending || core.cycles >= core.timerDue)) {
      if (core.cycles >= core.timerDue) core.timerDue = Infinity;
      core.isTimerPending = false;
      core.raise(0x900, core.pc);
    }
    core.cycles++;
    const { pc, msr } = core;
    if (pc >>> 5 !== core.fetchedLine) {
      lineStart = core.fetchLine();
      core.fetchedLine = pc >>> 5;
    }
    const word = words[lineStart + ((pc >> 2) & 7)];
    core.next = (pc + 4) | 0;
    execute(core, word);
    core.pc = core.next;
    if (word === SC) core.raise(0xc00, core.pc);
    // Unlike the architecture, the 750 does not trace isync.
    else if (msr & SE && word !== RFI && word !== ISYNC) core.raise(TRACE, core.pc);
  }
}

function execute(core: Core, word: number): void {
  const { gpr } = core;
  const opcode = word >>> 26;
  const d = (word >> 21) & 31;
  const a = (word >> 16) & 31;
  const signed = (word << 16) >> 16;
  const unsigned = word & 0xffff;
  switch (opcode) {
    case 3:
      return trap(d, gpr[a], signed);
    case 7:
      return void (gpr[d] = Math.imul(gpr[a], signed));
    case 8:
      return void (gpr[d] = addCarrying(core, ~gpr[a], signed, 1));
    case 10:
      return core.compare(d >> 2, gpr[a] >>> 0, unsigned);
    case 11:
      return core.compare(d >> 2, gpr[a], signed);
    case 12:
      return void (gpr[d] = addCarrying(core, gpr[a], signed, 0));
    case 13:
      return record(core, (gpr[d] = addCarrying(core, gpr[a], signed, 0)));
    case 14:
      return void (gpr[d] = (a && gpr[a]) + signed);
    case 15:
      return void (gpr[d] = (a && gpr[a]) + (word << 16));
    case 16:
      return branch(core, word, (word & 2 ? 0 : core.pc) + (signed & ~3), isTaken(core, d, a));
    case 17:
      return;
    case 18:
      return branch(core, word, (word & 2 ? 0 : core.pc) + (((word << 6) >> 6) & ~3), true);
    case 19:
      return runControl(core, word, d, a);
    case 20:
    case 21:
    case 23:
      return rotate(core, word, d, a);
    case 24:
    case 25:
      return void (gpr[a] = gpr[d] | (unsigned << ((opcode & 1) << 4)));
    case 26:
    case 27:
      return void (gpr[a] = gpr[d] ^ (unsigned << ((opcode & 1) << 4)));
    case 28:
    case 29:
      return record(core, (gpr[a] = gpr[d] & (unsigned << ((opcode & 1) << 4))));
    case 31:
      return runExtended(core, word, d, a, (word >> 11) & 31);
    case 4:
    case 56:
    case 57:
    case 59:
    case 60:
    case 61:
    case 63:
      return runFloat(core, word);
    default:
      if (opcode < 32 || opcode > 55) throw ILLEGAL;
      return access(core, opcode, d, a, ((a && gpr[a]) + signed) | 0);
  }
}

function branch(core: Core, word: number, target: number, taken: boolean): void {
  if (word & 1) core.spr[LR] = core.pc + 4;
  if (taken) core.next = target | 0;
}

function isTaken(core: Core, options: number, bit: number): boolean {
  const countAgrees = options & 4 || (--core.spr[CTR] === 0) === !!(options & 2);
  return !!countAgrees && (!!(options & 16) || core.cr << bit < 0 === !!(options & 8));
}

function rotate(core: Core, word: number, s: number, a: number): void {
  const { gpr } = core;
  const opcode = word >>> 26;
  const by = (opcode === 23 ? gpr[(word >> 11) & 31] : word >> 11) & 31;
  const [first, last] = [(word >> 6) & 31, (word >> 1) & 31];
  const [from, to] = [-1 >>> first, -1 << (31 - last)];
  const mask = first <= last ? from & to : from | to;
  gpr[a] =
    (((gpr[s] << by) | (gpr[s] >>> (32 - by))) & mask) | (opcode === 20 ? gpr[a] & ~mask : 0);
  if (word & 1) record(core, gpr[a]);
}

function runControl(core: Core, word: number, d: number, a: number): void {
  const { spr } = core;
  const code = (word >> 1) & 0x3ff;
  if (code === 16 || code === 528) {
    return branch(core, word, spr[code === 16 ? LR : CTR] & ~3, isTaken(core, d, a));
  }
  if (word === RFI) {
    core.msr = spr[SPR.SRR1] & 0xff73;
    core.next = spr[SPR.SRR0] & ~3;
  }
  if (word === RFI || word === ISYNC) return void (core.fetchedLine = -1);
  if (code === 0) {
    core.cr = (core.cr & ~(15 << (28 - d))) | (((core.cr >> (28 - a)) & 15) << (28 - d));
    return;
  }
  if ((code & 0x21f) !== 1) throw ILLEGAL;
  // The middle bits of the code are the operation's truth table.
  const inputs = ((core.cr << a) >>> 31) * 2 + ((core.cr << ((word >> 11) & 31)) >>> 31);
  core.cr = (core.cr & ~(1 << (31 - d))) | (((code >> (5 + inputs)) & 1) << (31 - d));
}
