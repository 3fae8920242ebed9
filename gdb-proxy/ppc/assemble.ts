// Just enough of an assembler for the code that we run in a game. Operands are in the manual's order.

export const dForm =
  (opcode: number) =>
  (first: number, second: number, value: number): number =>
    (opcode << 26) | (first << 21) | (second << 16) | (value & 0xffff);

const xForm = (code: number, first = 0, second = 0, third = 0): number =>
  (31 << 26) | (first << 21) | (second << 16) | (third << 11) | (code << 1);

const access =
  (opcode: number) =>
  (register: number, offset: number, base = 0): number =>
    dForm(opcode)(register, base, offset);

const logical =
  (opcode: number) =>
  (to: number, from: number, value: number): number =>
    dForm(opcode)(from, to, value);

const arithmetic =
  (code: number) =>
  (to: number, a: number, b: number): number =>
    xForm(code, to, a, b);

const bitwise =
  (code: number) =>
  (to: number, a: number, b: number): number =>
    xForm(code, a, to, b);

const rotate =
  (opcode: number) =>
  (to: number, from: number, by: number, first: number, last: number): number =>
    logical(opcode)(to, from, (by << 11) | (first << 6) | (last << 1));

/** `by` counts instructions, from the branch itself. */
const conditional =
  (options: number, bit: number) =>
  (by: number): number =>
    dForm(16)(options, bit, by * 4);

export const SPR = { xer: 1, lr: 8, ctr: 9, srr0: 26, srr1: 27, gqr0: 912, hid2: 920 };

export const op = {
  addi: dForm(14),
  addis: dForm(15),
  add: arithmetic(266),
  subf: arithmetic(40),
  mullw: arithmetic(235),
  divw: arithmetic(491),
  divwu: arithmetic(459),
  and: bitwise(28),
  or: bitwise(444),
  xor: bitwise(316),
  slw: bitwise(24),
  srw: bitwise(536),
  cmpw: (a: number, b: number): number => xForm(0, 0, a, b),
  cmplw: (a: number, b: number): number => xForm(32, 0, a, b),
  li: (to: number, value: number): number => dForm(14)(to, 0, value),
  lis: (to: number, value: number): number => dForm(15)(to, 0, value),
  ori: logical(24),
  oris: logical(25),
  xoris: logical(27),
  rlwimi: rotate(20),
  rlwinm: rotate(21),
  cmplwi: (register: number, value: number): number => dForm(10)(0, register, value),
  lbz: access(34),
  lhz: access(40),
  lwz: access(32),
  lwzu: access(33),
  stw: access(36),
  sth: access(44),
  stwu: access(37),
  lmw: access(46),
  stmw: access(47),
  andis: logical(29),
  psqL: access(56),
  psqSt: access(60),
  mtfsf: (from: number): number => 0xfdfe058e | (from << 11),
  lfd: access(50),
  stfd: access(54),
  mffs: (to: number): number => 0xfc00048e | (to << 21),
  mfcr: (to: number): number => xForm(19, to),
  mtcr: (from: number): number => xForm(144, from) | 0xff000,
  mfmsr: (to: number): number => xForm(83, to),
  mtmsr: (from: number): number => xForm(146, from),
  mfspr: (to: number, spr: number): number => xForm(339, to, spr & 31, spr >> 5),
  mtspr: (spr: number, from: number): number => xForm(467, from, spr & 31, spr >> 5),
  dcbf: (address: number): number => xForm(86, 0, 0, address),
  icbi: (address: number): number => xForm(982, 0, 0, address),
  b: (by: number): number => 0x48000000 | ((by * 4) & 0x3fffffc),
  ba: (address: number): number => 0x48000002 | address,
  beq: conditional(12, 2),
  bne: conditional(4, 2),
  blt: conditional(12, 0),
  bge: conditional(4, 0),
  bgt: conditional(12, 1),
  ble: conditional(4, 1),
  bdnz: conditional(16, 0),
  sync: xForm(598),
  blr: 0x4e800020,
  bctrl: 0x4e800421,
  isync: 0x4c00012c,
  rfi: 0x4c000064,
};
