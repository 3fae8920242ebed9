// The FPU, as far as compilers use it. FPSCR is only stored, and a double's multiply-add rounds twice.
import { type Core, Fault, ILLEGAL, MSR } from './core';

const { FP } = MSR;
const UNAVAILABLE = new Fault(0x800);
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

export function requireFpu({ msr }: Core): void {
  if (!(msr & FP)) throw UNAVAILABLE;
}

function loadSingle(core: Core, address: number): number {
  singleBits[0] = core.load(address, 4);
  return single[0];
}

function storeSingle(core: Core, address: number, value: number): void {
  single[0] = value;
  core.store(address, 4, singleBits[0]);
}

/** `lfs`, `lfd`, `stfs` and `stfd`, by their opcodes. */
export function accessFloat(core: Core, opcode: number, d: number, address: number): void {
  const { fpr, fprHalves, ps1 } = core;
  requireFpu(core);
  if (opcode === 48) return void (fpr[d] = ps1[d] = loadSingle(core, address));
  if (opcode === 52) return storeSingle(core, address, fpr[d]);
  for (let half = 0; half < 2; half++) {
    const [at, index] = [(address + 4 * half) | 0, 2 * d + 1 - half];
    if (opcode === 50) fprHalves[index] = core.load(at, 4);
    else core.store(at, 4, fprHalves[index]);
  }
}

export function runFloat(core: Core, word: number): void {
  const { fpr, fprHalves } = core;
  const opcode = word >>> 26;
  const [d, a, b] = [(word >> 21) & 31, (word >> 16) & 31, (word >> 11) & 31];
  requireFpu(core);
  if (opcode === 4) throw new Error('the model has no paired-single arithmetic');
  if (opcode !== 59 && opcode !== 63) return accessPair(core, word, d, a);
  if (word & 0x20) {
    const result = arithmetic((word >> 1) & 31, fpr[a], fpr[b], fpr[(word >> 6) & 31]);
    fpr[d] = opcode === 59 ? (core.ps1[d] = Math.fround(result)) : result;
    return;
  }
  const [low, high] = [fprHalves[2 * b], fprHalves[2 * b + 1]];
  switch ((word >> 1) & 0x3ff) {
    case 0:
    case 32:
      return core.compare(d >> 2, fpr[a], fpr[b]);
    case 12:
      return void (fpr[d] = core.ps1[d] = Math.fround(fpr[b]));
    case 15:
      return setBits(core, d, 0xfff80000, Math.max(Math.min(fpr[b], 2 ** 31 - 1), -(2 ** 31)));
    case 72:
      return setBits(core, d, high, low);
    case 40:
      return setBits(core, d, high ^ 0x80000000, low);
    case 264:
      return setBits(core, d, high & 0x7fffffff, low);
    case 136:
      return setBits(core, d, high | 0x80000000, low);
    case 583:
      return setBits(core, d, 0xfff80000, core.fpscr);
    case 711:
      return void (core.fpscr = low);
    default:
      throw ILLEGAL;
  }
}

function setBits({ fprHalves }: Core, d: number, high: number, low: number): void {
  fprHalves[2 * d] = low;
  fprHalves[2 * d + 1] = high;
}

function arithmetic(code: number, a: number, b: number, c: number): number {
  switch (code) {
    case 18:
      return a / b;
    case 20:
      return a - b;
    case 21:
      return a + b;
    case 23:
      return a >= 0 ? c : b;
    case 24:
      return 1 / b;
    case 25:
      return a * c;
    case 26:
      return 1 / Math.sqrt(b);
    case 28:
      return a * c - b;
    case 29:
      return a * c + b;
    case 30:
      return -(a * c - b);
    case 31:
      return -(a * c + b);
    default:
      throw ILLEGAL;
  }
}

/** `psq_l` and `psq_st`, as prologues use them: of floats, whatever the GQR says. */
function accessPair(core: Core, word: number, d: number, a: number): void {
  const { gpr, fpr, ps1 } = core;
  const opcode = word >>> 26;
  const address = ((a && gpr[a]) + ((word << 20) >> 20)) | 0;
  const isPair = !(word & 0x8000);
  if (opcode < 60) {
    [fpr[d], ps1[d]] = [loadSingle(core, address), isPair ? loadSingle(core, address + 4) : 1];
  } else {
    storeSingle(core, address, fpr[d]);
    if (isPair) storeSingle(core, address + 4, ps1[d]);
  }
  if (opcode & 1) gpr[a] = address;
}
