/** A run of bits in an instruction, counted from the least significant. */
interface Field {
  readonly shift: number;
  readonly width: number;
  readonly signed?: boolean;
}

const bits = (shift: number, width: number, signed = false): Field => ({ shift, width, signed });

/** Operands by the names that the table uses. `rD`, `fD` and `rT` are written; `rT` lies at rA. */
const FIELDS = {
  rD: bits(21, 5),
  rS: bits(21, 5),
  rA: bits(16, 5),
  rT: bits(16, 5),
  rB: bits(11, 5),
  fD: bits(21, 5),
  fS: bits(21, 5),
  fA: bits(16, 5),
  fB: bits(11, 5),
  fC: bits(6, 5),
  crfD: bits(23, 3),
  crfS: bits(18, 3),
  crbD: bits(21, 5),
  crbA: bits(16, 5),
  crbB: bits(11, 5),
  simm: bits(0, 16, true),
  uimm: bits(0, 16),
  /** A displacement, followed by its base register. */
  d: bits(0, 16, true),
  psD: bits(0, 12, true),
  psW: bits(15, 1),
  psI: bits(12, 3),
  psWX: bits(10, 1),
  psIX: bits(7, 3),
  BO: bits(21, 5),
  BI: bits(16, 5),
  BD: bits(2, 14, true),
  LI: bits(2, 24, true),
  SH: bits(11, 5),
  MB: bits(6, 5),
  ME: bits(1, 5),
  NB: bits(11, 5),
  TO: bits(21, 5),
  L: bits(21, 1),
  SR: bits(16, 4),
  CRM: bits(12, 8),
  FM: bits(17, 8),
  IMM: bits(12, 4),
  spr: bits(11, 10),
} as const;

export type FieldName = keyof typeof FIELDS;

export function field(word: number, name: FieldName): number {
  const { shift, width, signed } = FIELDS[name];
  const topAligned = word << (32 - shift - width);
  const value = signed ? topAligned >> (32 - width) : topAligned >>> (32 - width);
  // The two halves of a special register's number are stored swapped.
  return name === 'spr' ? ((value & 31) << 5) | (value >>> 5) : value;
}

export function fieldMask(name: FieldName): number {
  const { shift, width } = FIELDS[name];
  return ((1 << width) - 1) << shift;
}
