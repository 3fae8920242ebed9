// A save state's payload has no index, and changes with every Dolphin. So RAM and the CPU are found
// by their content.

import { MEM1, MEM1_SIZE, MEM2, MEM2_SIZE } from '../../gdb-proxy/common/ranges';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import type { RegisterName } from '../../gdb-proxy/target';
import { type Warn, holds } from '../../symbols/model';
import { type Dump, type Region, damaged } from './dump';
import { payloadOf } from './state-payload';

/** Ends each part. */
const MARKER = 0x42;
const RECORD_SIZE = 18;
const LOCKED_CACHE_SIZE = 0x40000;
const USUAL_SIZES = { mem1: 0x2000000, paged: 0x2000000, mem2: MEM2_SIZE };
/** Dolphin stands in for the SDK's virtual memory here while it emulates no MMU. */
const PAGED = 0x7e000000;
/** The boot code, which lies 0x20 bytes into RAM. */
const BOOTED = Buffer.from('0d15ea5e', 'hex');
/** A damaged file can hold a pattern everywhere. */
const MAX_CANDIDATES = 100_000;

// prettier-ignore
const CPU = {
  pc: 0x80, cr: 0x88, msr: 0xc8, fpscr: 0xcc, carry: 0xd8, overflow: 0xd9, count: 0xda, fpr: 0xdc, sr: 0x2dc, spr: 0x31c,
};
// prettier-ignore
const SPRS = {
  lr: 8, ctr: 9, dsisr: 18, dar: 19, sdr1: 25, srr0: 26, srr1: 27, sprg0: 272, sprg1: 273, sprg2: 274, sprg3: 275, pvr: 287, hid0: 1008,
};
/** The chip's id, which Dolphin keeps constant in three special registers. */
const CHIP_ID = { spr: 924, bytes: Buffer.from('00e2960d0dc04018e808bb82', 'hex') };
const PROCESSORS = [0x00083214, 0x00087102];

export function readSaveState(file: Buffer, warn: Warn): Dump {
  const payload = payloadOf(file);
  const memory = findRam(payload);
  if (!memory) throw damaged('save state', "the game's RAM is not in it");
  const isInRam = (at: number): boolean =>
    memory.some(({ bytes }) =>
      holds({ start: 0, end: bytes.length }, payload.byteOffset + at - bytes.byteOffset),
    );
  const registers = firstAt(payload, CHIP_ID.bytes, (at) =>
    isInRam(at) ? undefined : readCpu(payload, at - CPU.spr - 4 * CHIP_ID.spr),
  );
  if (!registers) warn('The CPU was not found in the save state, so it is read as a dump of RAM.');
  return { description: 'Dolphin save state', memory, registers: registers ?? new Map() };
}

function firstAt<T>(
  payload: Buffer,
  pattern: Buffer,
  read: (at: number) => T | undefined,
): T | undefined {
  let at = -1;
  for (
    let count = 0;
    count < MAX_CANDIDATES && (at = payload.indexOf(pattern, at + 1)) >= 0;
    count++
  ) {
    const found = read(at);
    if (found) return found;
  }
  return undefined;
}

/** A record of sizes comes first. Versions from around 5.0 lack it. */
function findRam(payload: Buffer): Region[] | undefined {
  const word = (at: number): number =>
    at >= 0 && at + 4 <= payload.length ? payload.readUInt32LE(at) : 0;
  const banksAt = (start: number, sizes: typeof USUAL_SIZES): Region[] | undefined => {
    let at = start + sizes.mem1 + LOCKED_CACHE_SIZE;
    if (start < 0 || word(at) !== MARKER) return undefined;
    // It is kept at a power of two.
    const size = sizes.mem1 === USUAL_SIZES.mem1 ? MEM1_SIZE : sizes.mem1;
    const banks = [{ start: MEM1, bytes: payload.subarray(start, start + size) }];
    for (const [address, length] of [
      [PAGED, sizes.paged],
      [MEM2, sizes.mem2],
    ] as const) {
      if (word((at += 4)) === MARKER) continue;
      if (length > 0x8000000 || word(at + length) !== MARKER) return undefined;
      banks.push({ start: address, bytes: payload.subarray(at, (at += length)) });
    }
    return banks;
  };
  const afterRecord = (mem1: number): Region[] | undefined =>
    firstAt(payload, Buffer.from(Uint32Array.of(mem1, LOCKED_CACHE_SIZE).buffer), (at) =>
      banksAt(at + RECORD_SIZE, { mem1, paged: word(at + 9), mem2: word(at + 14) }),
    );
  return (
    afterRecord(USUAL_SIZES.mem1) ??
    afterRecord(2 * USUAL_SIZES.mem1) ??
    firstAt(payload, BOOTED, (at) => banksAt(at - 0x20, USUAL_SIZES))
  );
}

function readCpu(payload: Buffer, start: number): Dump['registers'] | undefined {
  const cpu = payload.subarray(Math.max(start, 0));
  if (start < 0 || cpu.length < CPU.spr + 4 * 1024) return undefined;
  const word = (offset: number, index = 0): number => cpu.readUInt32LE(offset + 4 * index);
  const isSound =
    PROCESSORS.includes(word(CPU.spr, SPRS.pvr)) &&
    word(CPU.pc) % 4 === 0 &&
    word(CPU.msr) >>> 19 === 0;
  if (!isSound) return undefined;
  const numbered = (
    count: number,
    make: (n: number) => [RegisterName, number],
  ): [RegisterName, number][] => Array.from({ length: count }, (_, n) => make(n));
  const words: [RegisterName, number][] = [
    ...numbered(32, (n) => [`r${n}`, word(0, n)]),
    ...numbered(16, (n) => [`sr${n}`, word(CPU.sr, n)]),
    ...(['pc', 'msr', 'fpscr'] as const).map((name): [RegisterName, number] => [
      name,
      word(CPU[name]),
    ]),
    ...Object.entries(SPRS).map(([name, n]): [RegisterName, number] => [
      name as RegisterName,
      word(CPU.spr, n),
    ]),
    ['cr', conditionRegister(cpu)],
    [
      'xer',
      (cpu.readUInt8(CPU.overflow) << 30) |
        (cpu.readUInt8(CPU.carry) << 29) |
        cpu.readUInt16LE(CPU.count),
    ],
  ];
  const registers = new Map<RegisterName, Uint8Array>(
    words.map(([name, value]) => [name, wordsToBytes(value)]),
  );
  for (let n = 0; n < 32; n++) {
    registers.set(
      `f${n}`,
      Buffer.from(cpu.subarray(CPU.fpr + 16 * n, CPU.fpr + 16 * n + 8)).swap64(),
    );
  }
  return registers;
}

/** Dolphin keeps each field as a 64-bit number that compares as the operands did. */
function conditionRegister(cpu: Buffer): number {
  let cr = 0;
  for (let field = 0; field < 8; field++) {
    const value = cpu.readBigInt64LE(CPU.cr + 8 * field);
    const bits = [
      (value >> 62n) & 1n,
      value > 0n,
      BigInt.asUintN(32, value) === 0n,
      (value >> 59n) & 1n,
    ];
    for (const bit of bits) cr = (cr << 1) | Number(bit);
  }
  return cr >>> 0;
}
