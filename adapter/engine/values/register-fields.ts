import type { EnumType, Member, Type } from '../../../symbols/model';
import { U32 } from './builtin-types';

/** Fields are written `name:bit` or `name:bit:width`, with bit 0 the highest, as in the manuals. */
function fields(list: string, typeOf: (name: string) => Type = () => U32): Member[] {
  return list.split(' ').map((field) => {
    const [name = '', bit, width = 1] = field.split(':');
    return { name, type: typeOf(name), offset: 0, bitOffset: Number(bit), bitSize: Number(width) };
  });
}

function enumeration(name: string, values: Record<string, number>): EnumType {
  const enumerators = Object.entries(values).map(([key, n]) => ({ name: key, value: BigInt(n) }));
  return { kind: 'enum', name, size: 4, signed: false, scoped: false, enumerators };
}

const CONDITION = enumeration('condition', { LT: 8, GT: 4, EQ: 2, SO: 1 });
const ROUNDING = enumeration('rounding', { nearest: 0, toZero: 1, up: 2, down: 3 });
const CONDITION_FIELDS = Array.from({ length: 8 }, (_, n) => `cr${n}:${n * 4}:4`).join(' ');
const MACHINE_STATE = fields(
  'POW:13 ILE:15 EE:16 PR:17 FP:18 ME:19 FE0:20 SE:21 BE:22 FE1:23 IP:25 IR:26 DR:27 PM:29 RI:30 LE:31',
);

const DECODED = Object.entries({
  cr: fields(CONDITION_FIELDS, () => CONDITION),
  msr: MACHINE_STATE,
  xer: fields('SO:0 OV:1 CA:2 COUNT:25:7'),
  fpscr: fields(
    'FX:0 FEX:1 VX:2 OX:3 UX:4 ZX:5 XX:6 VXSNAN:7 VXISI:8 VXIDI:9 VXZDZ:10 VXIMZ:11 VXVC:12 FR:13 ' +
      'FI:14 FPRF:15:5 VXSOFT:21 VXSQRT:22 VXCVI:23 VE:24 OE:25 UE:26 ZE:27 XE:28 NI:29 RN:30:2',
    (name) => (name === 'RN' ? ROUNDING : U32),
  ),
}).map(([register, members]) => ({ register, members, type: { ...U32 } }));

/** An integer type that `registerFields` knows, for the registers that are made of fields. */
export function decodedRegisterType(name: string): Type | undefined {
  return DECODED.find(({ register }) => register === name)?.type;
}

export function registerFields(type: Type): readonly Member[] | undefined {
  return DECODED.find((decoded) => decoded.type === type)?.members;
}
