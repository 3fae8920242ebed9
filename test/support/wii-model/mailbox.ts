// The memory that the stub's two halves share, as indexes of words.

export const MAILBOX_ADDRESS = 0x13003600;
export const MAILBOX_WORDS = 128;

export const FIELD = {
  armed: 0,
  state: 1,
  signal: 3,
  pc: 36,
  haltWanted: 108,
  exitWanted: 111,
  patchCount: 112,
  patches: 113,
};
export const ARMED = 0x47444253;
export const STATE = { idle: 0, stopped: 1, resume: 2, step: 3, detach: 4 };

/** The words of each register in gdb's order: r0-r31, f0-f31, PC, MSR, CR, LR, CTR, XER, FPSCR. */
export const REGISTER_WORDS: number[][] = [
  ...Array.from({ length: 32 }, (_, i) => [4 + i]),
  ...Array.from({ length: 32 }, (_, i) => [42 + 2 * i, 43 + 2 * i]),
  ...[36, 41, 38, 37, 39, 40, 107].map((word) => [word]),
];
