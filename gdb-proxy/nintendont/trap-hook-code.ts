// The code that runs in the game at each program and trace exception, before the stub's handler.
// Addresses here are physical, and lie in the gaps that the SDK's vectors leave.
import { op, SPR } from '../ppc/assemble';
import { MSR } from '../ppc/instruction';

/** An `OSContext` as far as its GQRs, which is all that the stub and `OSLoadContext` touch. */
const CONTEXT = 0xa00;
const gpr = (number: number): number => CONTEXT + 4 * number;
const CR = CONTEXT + 0x80;
const FLOATS = CONTEXT + 0x90;
const FPSCR = CONTEXT + 0x190;
const STATE = CONTEXT + 0x1a2;
const GQRS = CONTEXT + 0x1a4;
const SAVED = {
  lr: CONTEXT + 0x84,
  ctr: CONTEXT + 0x88,
  xer: CONTEXT + 0x8c,
  srr0: CONTEXT + 0x198,
  srr1: CONTEXT + 0x19c,
};
const SAVED_BY_EXCEPTION = 2;

export const SAVED_PC = SAVED.srr0;
/** How many program exceptions have been handed to the stub. */
export const TRAP_COUNT = CONTEXT + 0x1c4;
/** As of the last of those: a step runs with the interrupt bit cleared. */
const TRAP_MSR = TRAP_COUNT + 4;

const SAVE_THE_REST = 0xc20;
const MAIN = 0xda0;

/** The start of what the stub's halves share: a word that says it is armed, then the run state. */
export const MAILBOX = 0xd3003600;
export const ARMED = 0x47444253;
const STOPPED = 1;

const HANDLER_TABLE = 0x3000;
const [PROGRAM, TRACE] = [6, 10];

/**
 * Reading this much pushes every other line out of the first-level cache, which can take 52 KiB,
 * and then out of the second's 256 KiB. It is dropped again, in case a DMA is filling it.
 */
const FLUSH_LINES = (320 * 1024) / 32;
const FLUSH_FROM = 0x4000;

const range = (length: number): number[] => [...Array(length).keys()];

/** As the SDK's vector does, but not in the current context, which may hold another thread. */
const ENTER = [
  op.stw(3, gpr(3)),
  op.li(3, PROGRAM),
  op.b(3),
  op.stw(3, gpr(3)),
  op.li(3, TRACE),
  op.stw(4, gpr(4)),
  op.stw(5, gpr(5)),
  op.li(5, SAVED_BY_EXCEPTION),
  op.sth(5, STATE),
  op.mfcr(5),
  op.stw(5, CR),
  ...(['lr', 'ctr', 'xer', 'srr0', 'srr1'] as const).flatMap((name) => [
    op.mfspr(5, SPR[name]),
    op.stw(5, SAVED[name]),
  ]),
  op.cmplwi(3, PROGRAM),
  op.bne(2),
  op.stw(5, TRAP_MSR),
  op.ba(SAVE_THE_REST),
];

/** The stub shows the context's floats and reloads its GQRs, but saves neither. */
const FLOATS_AND_GQRS = [
  ...range(7).flatMap((i) => [op.mfspr(5, SPR.gqr0 + i + 1), op.stw(5, GQRS + 4 * (i + 1))]),
  op.mfmsr(4),
  op.ori(5, 4, MSR.float),
  op.mtmsr(5),
  op.isync,
  ...range(32).map((i) => op.stfd(i, FLOATS + 8 * i)),
  op.mffs(0),
  op.stfd(0, FPSCR),
  op.lfd(0, FLOATS),
  op.ba(MAIN + 4 * ENTER.length),
];

/** Ends with the FPU off again and data translation on, from MSR in r4. */
const FLUSH = [
  op.ori(4, 4, MSR.dataTranslation),
  op.mtmsr(4),
  op.isync,
  op.ori(4, 4, MSR.codeTranslation),
  op.mtspr(SPR.srr1, 4),
  op.lis(4, 0x8000),
  op.ori(4, 4, FLUSH_FROM),
  op.li(5, FLUSH_LINES),
  op.mtspr(SPR.ctr, 5),
  op.lwzu(5, 32, 4),
  op.bdnz(-1),
  op.li(5, FLUSH_LINES),
  op.mtspr(SPR.ctr, 5),
  op.dcbf(4),
  op.addi(4, 4, -32),
  op.bdnz(-2),
  op.sync,
];

const HAND_OVER = [
  op.lis(4, 0x8000),
  op.cmplwi(3, PROGRAM),
  op.bne(6),
  op.lwzu(5, TRAP_COUNT, 4),
  op.addi(5, 5, 1),
  op.stw(5, 0, 4),
  op.dcbf(4),
  op.sync,
  op.rlwinm(5, 3, 2, 0, 29),
  op.oris(5, 5, 0x8000),
  op.lwz(5, HANDLER_TABLE, 5),
  op.mtspr(SPR.srr0, 5),
  op.lis(4, 0x8000),
  op.ori(4, 4, CONTEXT),
  op.rfi,
];

/**
 * A poll stop leaves interrupts on. A thread that traps during one waits here until the debugger
 * has resumed it, or it would overwrite that stop's registers and be resumed in its place.
 */
const AWAIT_TURN = [
  op.lis(4, MAILBOX >>> 16),
  op.lwz(5, MAILBOX, 4),
  op.xoris(5, 5, ARMED >>> 16),
  op.cmplwi(5, ARMED),
  op.bne(4 + HAND_OVER.length),
  op.lwz(5, MAILBOX + 4, 4),
  op.cmplwi(5, STOPPED),
  op.beq(-6),
];

/**
 * With no debugger the stub's handler would call itself for ever. A trap that lived on only in the
 * cache is gone after this. A real crash comes straight back, and so is kept for the next attach.
 */
const TRY_AGAIN = [
  op.lis(4, 0x8000),
  op.mfspr(5, SPR.srr0),
  op.icbi(5),
  op.sync,
  op.lwz(5, SAVED.srr1, 4),
  op.lwz(3, TRAP_MSR, 4),
  op.rlwimi(5, 3, 0, 16, 16), // the interrupt bit
  op.rlwinm(5, 5, 0, 22, 20), // not the trace bit
  op.mtspr(SPR.srr1, 5),
  op.lwz(5, CR, 4),
  op.mtcr(5),
  op.lwz(5, SAVED.ctr, 4),
  op.mtspr(SPR.ctr, 5),
  ...[3, 5, 4].map((number) => op.lwz(number, gpr(number), 4)),
  op.rfi,
];

export const HOOK_CODE = [
  { address: SAVE_THE_REST, words: FLOATS_AND_GQRS },
  { address: MAIN, words: [...ENTER, ...FLUSH, ...AWAIT_TURN, ...HAND_OVER, ...TRY_AGAIN] },
];

/** What replaces the first instruction of each vector. */
export const HOOKED_VECTORS = [
  { address: 0xd00, word: op.ba(MAIN + 12) },
  { address: 0x700, word: op.ba(MAIN) },
];
