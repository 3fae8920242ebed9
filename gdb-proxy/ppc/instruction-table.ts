/**
 * The instructions of the Gekko and Broadway. A row is a primary opcode, the operands, the
 * suffixes that its instructions can take, and their names with their extended opcodes.
 * Bits that a row does not account for must be zero.
 */
export type Row = readonly [
  primary: number,
  operands: string,
  suffixes: string,
  extended: Readonly<Record<string, number>>,
];

/** Instructions that have a primary opcode to themselves. */
function whole(operands: string, suffixes: string, primaries: Record<string, number>): Row[] {
  return Object.entries(primaries).map(([name, code]) => [code, operands, suffixes, { [name]: 0 }]);
}

// prettier-ignore
const INTEGER: Row[] = [
  ...whole('rD rA simm', '', { mulli: 7, subfic: 8, addic: 12, 'addic.': 13, addi: 14, addis: 15 }),
  ...whole('rT rS uimm', '', { ori: 24, oris: 25, xori: 26, xoris: 27, 'andi.': 28, 'andis.': 29 }),
  ...whole('rT rS SH MB ME', '.', { rlwimi: 20, rlwinm: 21 }),
  ...whole('rT rS rB MB ME', '.', { rlwnm: 23 }),
  ...whole('crfD L rA uimm', '', { cmpli: 10 }),
  ...whole('crfD L rA simm', '', { cmpi: 11 }),
  [31, 'crfD L rA rB', '', { cmp: 0, cmpl: 32 }],
  [31, 'rD rA rB', 'o.', { subfc: 8, addc: 10, subf: 40, subfe: 136, adde: 138, mullw: 235 }],
  [31, 'rD rA rB', 'o.', { add: 266, divwu: 459, divw: 491 }],
  [31, 'rD rA rB', '.', { mulhwu: 11, mulhw: 75 }],
  [31, 'rD rA', 'o.', { neg: 104, subfze: 200, addze: 202, subfme: 232, addme: 234 }],
  [31, 'rT rS rB', '.', { slw: 24, and: 28, andc: 60, nor: 124, eqv: 284, xor: 316, orc: 412 }],
  [31, 'rT rS rB', '.', { or: 444, nand: 476, srw: 536, sraw: 792 }],
  [31, 'rT rS SH', '.', { srawi: 824 }],
  [31, 'rT rS', '.', { cntlzw: 26, extsh: 922, extsb: 954 }],
];

// prettier-ignore
const LOAD_AND_STORE: Row[] = [
  ...whole('rD d rA', '', { lwz: 32, lwzu: 33, lbz: 34, lbzu: 35, lhz: 40, lhzu: 41 }),
  ...whole('rD d rA', '', { lha: 42, lhau: 43, lmw: 46 }),
  ...whole('rS d rA', '', { stw: 36, stwu: 37, stb: 38, stbu: 39, sth: 44, sthu: 45, stmw: 47 }),
  ...whole('fD d rA', '', { lfs: 48, lfsu: 49, lfd: 50, lfdu: 51 }),
  ...whole('fS d rA', '', { stfs: 52, stfsu: 53, stfd: 54, stfdu: 55 }),
  [31, 'rD rA rB', '', { lwarx: 20, lwzx: 23, lwzux: 55, lbzx: 87, lbzux: 119, lhzx: 279 }],
  [31, 'rD rA rB', '', { eciwx: 310, lhzux: 311, lhax: 343, lhaux: 375, lswx: 533 }],
  [31, 'rD rA rB', '', { lwbrx: 534, lhbrx: 790 }],
  [31, 'rS rA rB', '', { 'stwcx.': 150, stwx: 151, stwux: 183, stbx: 215, stbux: 247, sthx: 407 }],
  [31, 'rS rA rB', '', { ecowx: 438, sthux: 439, stswx: 661, stwbrx: 662, sthbrx: 918 }],
  [31, 'rD rA NB', '', { lswi: 597 }],
  [31, 'rS rA NB', '', { stswi: 725 }],
  [31, 'fD rA rB', '', { lfsx: 535, lfsux: 567, lfdx: 599, lfdux: 631 }],
  [31, 'fS rA rB', '', { stfsx: 663, stfsux: 695, stfdx: 727, stfdux: 759, stfiwx: 983 }],
];

// prettier-ignore
const CONTROL: Row[] = [
  ...whole('LI', 'la', { b: 18 }),
  ...whole('BO BI BD', 'la', { bc: 16 }),
  [19, 'BO BI', 'l', { bclr: 16, bcctr: 528 }],
  [19, 'crbD crbA crbB', '', { crnor: 33, crandc: 129, crxor: 193, crnand: 225, crand: 257 }],
  [19, 'crbD crbA crbB', '', { creqv: 289, crorc: 417, cror: 449 }],
  [19, 'crfD crfS', '', { mcrf: 0 }],
  ...whole('TO rA simm', '', { twi: 3 }),
  [31, 'TO rA rB', '', { tw: 4 }],
  [17, '', '', { sc: 1 }],
  [19, '', '', { rfi: 50, isync: 150 }],
];

// prettier-ignore
const SYSTEM: Row[] = [
  [31, 'rD', '', { mfcr: 19, mfmsr: 83 }],
  [31, 'rS', '', { mtmsr: 146 }],
  [31, 'CRM rS', '', { mtcrf: 144 }],
  [31, 'crfD', '', { mcrxr: 512 }],
  [31, 'rD spr', '', { mfspr: 339, mftb: 371 }],
  [31, 'spr rS', '', { mtspr: 467 }],
  [31, 'rD SR', '', { mfsr: 595 }],
  [31, 'SR rS', '', { mtsr: 210 }],
  [31, 'rD rB', '', { mfsrin: 659 }],
  [31, 'rS rB', '', { mtsrin: 242 }],
  [31, 'rA rB', '', { dcbst: 54, dcbf: 86, dcbtst: 246, dcbt: 278, dcbi: 470, icbi: 982 }],
  [31, 'rA rB', '', { dcbz: 1014 }],
  [4, 'rA rB', '', { dcbz_l: 1014 }],
  [31, 'rB', '', { tlbie: 306 }],
  [31, '', '', { tlbsync: 566, sync: 598, eieio: 854 }],
  // Later processors' forms of `sync`, which GCC emits and this one runs as `sync`.
  [31, '', '', { lwsync: 598 | (1 << 20), ptesync: 598 | (2 << 20) }],
];

// prettier-ignore
const FLOAT: Row[] = [
  [59, 'fD fA fB', '.', { fdivs: 18, fsubs: 20, fadds: 21 }],
  [59, 'fD fB', '.', { fres: 24 }],
  [59, 'fD fA fC', '.', { fmuls: 25 }],
  [59, 'fD fA fC fB', '.', { fmsubs: 28, fmadds: 29, fnmsubs: 30, fnmadds: 31 }],
  [63, 'fD fA fB', '.', { fdiv: 18, fsub: 20, fadd: 21 }],
  [63, 'fD fA fC', '.', { fmul: 25 }],
  [63, 'fD fA fC fB', '.', { fsel: 23, fmsub: 28, fmadd: 29, fnmsub: 30, fnmadd: 31 }],
  [63, 'fD fB', '.', { frsp: 12, fctiw: 14, fctiwz: 15, frsqrte: 26, fneg: 40, fmr: 72 }],
  [63, 'fD fB', '.', { fnabs: 136, fabs: 264 }],
  [63, 'crfD fA fB', '', { fcmpu: 0, fcmpo: 32 }],
  [63, 'crbD', '.', { mtfsb1: 38, mtfsb0: 70 }],
  [63, 'crfD crfS', '', { mcrfs: 64 }],
  [63, 'crfD IMM', '.', { mtfsfi: 134 }],
  [63, 'fD', '.', { mffs: 583 }],
  [63, 'FM fB', '.', { mtfsf: 711 }],
];

// prettier-ignore
const PAIRED_SINGLE: Row[] = [
  ...whole('fD psD rA psW psI', '', { psq_l: 56, psq_lu: 57 }),
  ...whole('fS psD rA psW psI', '', { psq_st: 60, psq_stu: 61 }),
  [4, 'fD rA rB psWX psIX', '', { psq_lx: 6, psq_lux: 38 }],
  [4, 'fS rA rB psWX psIX', '', { psq_stx: 7, psq_stux: 39 }],
  [4, 'fD fA fB', '.', { ps_div: 18, ps_sub: 20, ps_add: 21 }],
  [4, 'fD fA fB', '.', { ps_merge00: 528, ps_merge01: 560, ps_merge10: 592, ps_merge11: 624 }],
  [4, 'fD fA fC', '.', { ps_muls0: 12, ps_muls1: 13, ps_mul: 25 }],
  [4, 'fD fA fC fB', '.', { ps_sum0: 10, ps_sum1: 11, ps_madds0: 14, ps_madds1: 15, ps_sel: 23 }],
  [4, 'fD fA fC fB', '.', { ps_msub: 28, ps_madd: 29, ps_nmsub: 30, ps_nmadd: 31 }],
  [4, 'fD fB', '.', { ps_res: 24, ps_rsqrte: 26, ps_neg: 40, ps_mr: 72, ps_nabs: 136, ps_abs: 264 }],
  [4, 'crfD fA fB', '', { ps_cmpu0: 0, ps_cmpo0: 32, ps_cmpu1: 64, ps_cmpo1: 96 }],
];

export const INSTRUCTION_TABLE: readonly Row[] = [
  ...INTEGER,
  ...LOAD_AND_STORE,
  ...CONTROL,
  ...SYSTEM,
  ...FLOAT,
  ...PAIRED_SINGLE,
];
