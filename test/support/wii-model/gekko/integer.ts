// Loads, stores, and the instructions of opcode 31. XER's overflow bits are not kept.
import { RAM_SIZE } from './caches';
import { type Core, Fault, ILLEGAL, SPR } from './core';
import * as float from './float';

const { accessFloat, requireFpu } = float;
const { XER, DEC } = SPR;
const CARRY = 0x20000000;
const HID0 = 1008;
const EMPTY_INSTRUCTION_CACHE = 0x800;

export function record(core: Core, result: number): void {
  core.compare(0, result | 0, 0);
}

function setCarry({ spr }: Core, carries: boolean): void {
  spr[XER] = carries ? spr[XER] | CARRY : spr[XER] & ~CARRY;
}

export function addCarrying(core: Core, left: number, right: number, carry: number): number {
  const sum = (left >>> 0) + (right >>> 0) + carry;
  setCarry(core, sum > 0xffffffff);
  return sum | 0;
}

export function trap(when: number, a: number, b: number): void {
  const outcomes = [a < b, a > b, a === b, a >>> 0 < b >>> 0, a >>> 0 > b >>> 0];
  if (outcomes.some((holds, i) => holds && when & (16 >> i))) throw new Fault(0x700, 0x20000);
}

/** By the opcode of the form with a displacement, 32 to 55. Odd ones leave the address in rA. */
export function access(core: Core, opcode: number, d: number, a: number, address: number): void {
  const { gpr } = core;
  switch (opcode & ~1) {
    case 32:
    case 34:
    case 40:
      gpr[d] = core.load(address, opcode < 34 ? 4 : opcode < 40 ? 1 : 2);
      break;
    case 42:
      gpr[d] = (core.load(address, 2) << 16) >> 16;
      break;
    case 36:
    case 38:
    case 44:
      core.store(address, opcode < 38 ? 4 : opcode < 44 ? 1 : 2, gpr[d]);
      break;
    case 46:
      for (let r = d, at = address; r < 32; r++, at = (at + 4) | 0) {
        if (opcode === 46) gpr[r] = core.load(at, 4);
        else core.store(at, 4, gpr[r]);
      }
      return;
    default:
      accessFloat(core, opcode & ~1, d, address);
  }
  if (opcode & 1) gpr[a] = address;
}

export function runExtended(core: Core, word: number, d: number, a: number, b: number): void {
  const { gpr } = core;
  const code = (word >> 1) & 0x3ff;
  const address = ((a && gpr[a]) + gpr[b]) | 0;
  // The indexed accesses are numbered in the order of the plain ones.
  const plain = 32 + (code >> 5);
  if ((code & 31) === 23 && plain <= 55 && plain >> 1 !== 23) {
    return access(core, plain, d, a, address);
  }
  const logical = logic(core, code, gpr[d], code === 824 ? b : gpr[b]);
  const result = logical ?? arithmetic(core, code, gpr[a], gpr[b]);
  if (result === undefined) return runSystem(core, word, code, address);
  gpr[logical === undefined ? d : a] = result;
  if (word & 1) record(core, result);
}

function logic(core: Core, code: number, s: number, b: number): number | undefined {
  switch (code) {
    case 444:
      return s | b;
    case 28:
      return s & b;
    case 60:
      return s & ~b;
    case 124:
      return ~(s | b);
    case 284:
      return ~(s ^ b);
    case 316:
      return s ^ b;
    case 412:
      return s | ~b;
    case 476:
      return ~(s & b);
    case 24:
      return b & 32 ? 0 : s << b;
    case 536:
      return b & 32 ? 0 : (s >>> b) | 0;
    case 26:
      return Math.clz32(s);
    case 922:
      return (s << 16) >> 16;
    case 954:
      return (s << 24) >> 24;
    case 792:
    case 824:
      setCarry(core, s < 0 && (!!(b & 32) || (s >> b) << b !== s));
      return b & 32 ? s >> 31 : s >> b;
  }
}

function arithmetic(core: Core, code: number, a: number, b: number): number | undefined {
  const carry = (core.spr[XER] >> 29) & 1;
  switch (code) {
    case 266:
      return (a + b) | 0;
    case 40:
      return (b - a) | 0;
    case 104:
      return -a | 0;
    case 10:
      return addCarrying(core, a, b, 0);
    case 138:
      return addCarrying(core, a, b, carry);
    case 202:
      return addCarrying(core, a, 0, carry);
    case 234:
      return addCarrying(core, a, -1, carry);
    case 8:
      return addCarrying(core, ~a, b, 1);
    case 136:
      return addCarrying(core, ~a, b, carry);
    case 200:
      return addCarrying(core, ~a, 0, carry);
    case 232:
      return addCarrying(core, ~a, -1, carry);
    case 235:
      return Math.imul(a, b);
    case 75:
      return Number((BigInt(a) * BigInt(b)) >> 32n);
    case 11:
      return Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n) | 0;
    case 491:
      return (a / b) | 0;
    case 459:
      return ((a >>> 0) / (b >>> 0)) | 0;
  }
}

function runSystem(core: Core, word: number, code: number, address: number): void {
  const { gpr, spr } = core;
  const [d, a, b] = [(word >> 21) & 31, (word >> 16) & 31, (word >> 11) & 31];
  const special = (b << 5) | a;
  switch (code) {
    case 0:
      return core.compare(d >> 2, gpr[a], gpr[b]);
    case 32:
      return core.compare(d >> 2, gpr[a] >>> 0, gpr[b] >>> 0);
    case 4:
      return trap(d, gpr[a], gpr[b]);
    case 19:
      return void (gpr[d] = core.cr);
    case 144:
      for (let field = 0; field < 8; field++) {
        const mask = word & (0x1000 << field) ? 15 << (4 * field) : 0;
        core.cr = (core.cr & ~mask) | (gpr[d] & mask);
      }
      return;
    case 83:
      return void (gpr[d] = core.msr);
    case 146:
      return void (core.msr = gpr[d] & 0xffff);
    case 339:
      return void (gpr[d] = special === DEC ? core.decrementer : spr[special]);
    case 371:
      return void (gpr[d] = special === 268 ? core.timeBase : core.timeBase / 2 ** 32);
    case 467:
      spr[special] = gpr[d];
      if (special === DEC) core.decrementer = gpr[d];
      if (special === HID0 && gpr[d] & EMPTY_INSTRUCTION_CACHE) {
        spr[HID0] &= ~EMPTY_INSTRUCTION_CACHE;
        core.caches.discardAllCode();
        core.fetchedLine = -1;
      }
      return;
    case 20:
      if (address & 3) throw ((spr[SPR.DAR] = address), new Fault(0x600));
      core.reserved = true;
      return void (gpr[d] = core.load(address, 4));
    case 150:
      if (core.reserved) core.store(address, 4, gpr[d]);
      core.cr = (core.cr & 0x0fffffff) | (core.reserved ? 0x20000000 : 0);
      return void (core.reserved = false);
    case 534:
    case 790:
      return void (gpr[d] = reversed(core.load(address, code === 534 ? 4 : 2), code === 534));
    case 662:
    case 918:
      return core.store(address, code === 662 ? 4 : 2, reversed(gpr[d], code === 662));
    case 983:
      requireFpu(core);
      return core.store(address, 4, core.fprHalves[2 * d]);
    case 1014:
      for (let i = 0; i < 32; i += 4) core.store((address & ~31) + i, 4, 0);
      return;
    case 54:
    case 86:
    case 470:
    case 982:
      return manageCache(core, code, core.translate(address, false));
    // Hints and barriers.
    case 246:
    case 278:
    case 598:
    case 854:
      return;
    default:
      throw ILLEGAL;
  }
}

function reversed(value: number, isWord: boolean): number {
  const half = (bits: number) => ((bits & 0xff) << 8) | ((bits >> 8) & 0xff);
  return isWord ? (half(value) << 16) | half(value >> 16) : half(value);
}

function manageCache(core: Core, code: number, address: number): void {
  const { caches } = core;
  if (address >= RAM_SIZE) return;
  if (code === 54 || code === 86) caches.writeBack(address);
  if (code === 86 || code === 470) caches.discard(address);
  if (code !== 982) return;
  caches.discardCode(address);
  core.fetchedLine = -1;
}
