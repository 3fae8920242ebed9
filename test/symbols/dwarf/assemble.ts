// DWARF that no compiler at hand writes: other producers', rare operations, and damage.
import { buildObject, writeSource } from '../../support/toolchain';

/** An attribute, its form, and the assembly of its value. */
export type Attribute = [code: number, form: number, value: string];

export interface Die {
  tag: number;
  attributes: Attribute[];
  children?: Die[];
  /** For `refer`. */
  label?: string;
}

export const string = (code: number, text: string): Attribute => [
  code,
  0x08,
  `.asciz ${JSON.stringify(text)}`,
];
export const byte = (code: number, value: number): Attribute => [code, 0x0b, `.byte ${value}`];
export const word = (code: number, value: number | string): Attribute => [
  code,
  0x06,
  `.long ${value}`,
];
export const address = (code: number, value: number | string): Attribute => [
  code,
  0x01,
  `.long ${value}`,
];
export const refer = (code: number, label: string): Attribute => [
  code,
  0x13,
  `.long ${label} - 1b`,
];
export const block = (code: number, bytes: (number | string)[]): Attribute => [
  code,
  0x0a,
  [`.byte ${bytes.length}`, ...bytes.map((each) => `.byte ${each}`)].join('; '),
];

/** An object with these DWARF 2 units. `rest` is more assembly, and `padding` follows each unit. */
export async function assembleDwarf(units: Die[], rest = '', padding = ''): Promise<string> {
  const shapes: string[] = [];
  const write = ({ tag, attributes, children, label }: Die): string => {
    const code = 128 + shapes.length;
    const pairs = attributes.flatMap(([attribute, form]) => [attribute, form]);
    shapes.push(`.uleb128 ${[code, tag, children ? 1 : 0, ...pairs, 0, 0].join()}`);
    const own = [
      `${label ? `${label}: ` : ''}.uleb128 ${code}`,
      ...attributes.map(([, , value]) => value),
    ];
    return [...own, ...(children ? [...children.map(write), '.byte 0'] : [])].join('\n');
  };
  const info = units.map(
    (root) => `1: .long 2f - 1b - 4; .short 2; .long 0; .byte 4\n${write(root)}\n2: ${padding}`,
  );
  const lines = [
    '.section .debug_info,""',
    ...info,
    '.section .debug_abbrev,""',
    ...shapes,
    '.byte 0',
    rest,
    '',
  ];
  return buildObject(await writeSource('dwarf.s', lines.join('\n')), { dwarf: false });
}
