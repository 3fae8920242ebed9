// Builds in the forms that users have them, made from programs that GCC linked.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openBuild, type BuildOptions } from '../../../symbols/build/open-build';
import { openElf, SectionType, sectionsOf } from '../../../symbols/elf';
import { temporaryFolder } from '../../support/processes';

type Tree = Record<string, string | Uint8Array | { copy: string }>;

export function writeTree(files: Tree, root = temporaryFolder()): string {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof contents === 'string' || contents instanceof Uint8Array)
      writeFileSync(path, contents);
    else cpSync(contents.copy, path, { recursive: true });
  }
  return root;
}

export async function open(cwd: string, program: string, options: Partial<BuildOptions> = {}) {
  const warnings: string[] = [];
  const build = await openBuild({ cwd, program, warn: (w) => warnings.push(w), ...options });
  return { ...build, warnings };
}

export function toDol(elfPath: string): Buffer {
  const elf = openElf(elfPath);
  const header = Buffer.alloc(0x100);
  const parts = [header];
  let [codeSlot, dataSlot, offset] = [0, 7, header.length];
  const bss = [];
  for (const { index, address, size, executable } of sectionsOf(elf)) {
    if (elf.sections[index].type === SectionType.nobits) {
      bss.push(address, address + size);
      continue;
    }
    const slot = executable ? codeSlot++ : dataSlot++;
    [offset, address, size].forEach((word, i) => header.writeUInt32BE(word, i * 0x48 + slot * 4));
    // Dolphin rounds each size up to 32 bytes.
    parts.push(Buffer.concat([elf.data(elf.sections[index])], (size + 31) & ~31));
    offset += parts.at(-1).length;
  }
  if (bss.length > 0) {
    header.writeUInt32BE(bss[0], 0xd8);
    header.writeUInt32BE(bss.at(-1) - bss[0], 0xdc);
  }
  header.writeUInt32BE(elf.entry, 0xe0);
  return Buffer.concat(parts);
}

const hex = (value: number, digits = 8) => value.toString(16).padStart(digits, '0');

function sizedSymbols(elfPath: string) {
  return openElf(elfPath)
    .symbols.filter(({ type, size, section }) => /function|object/.test(type) && size && section)
    .sort((a, b) => a.address - b.address);
}

export function toSymbolsTxt(elfPath: string): string {
  return sizedSymbols(elfPath)
    .map(({ name, section, value, type, size, binding }) => {
      const attributes = `type:${type} size:0x${hex(size, 1)} scope:${binding}`;
      return `${name} = ${section.name}:0x${hex(value)}; // ${attributes}\n`;
    })
    .join('');
}

export function toMap(
  elfPath: string,
  style: 'three columns' | 'four columns' | 'Dolphin',
  originOf: (name: string) => string = () => 'main.o',
): string {
  const lines = [];
  let current;
  for (const { name, section, value, address, size } of sizedSymbols(elfPath)) {
    if (section !== current) {
      lines.push('', `${section.name} section layout`);
      if (style !== 'Dolphin') lines.push('  Starting        Virtual', '  address  Size   address');
      current = section;
    }
    const start = `${hex(address - section.address)} ${hex(size, 6)} ${hex(value)}`;
    lines.push(
      style === 'Dolphin'
        ? `${hex(value)} ${hex(size)} ${hex(value)} 0 ${name}`
        : `  ${start}${style === 'four columns' ? ' 00000100' : ''}  4 ${name} \t${originOf(name)} `,
    );
  }
  return lines.join('\r\n');
}

/** Literal bytes only, which is valid if not small. */
export function toYaz0(bytes: Buffer): Buffer {
  const header = Buffer.concat([Buffer.from('Yaz0')], 16);
  header.writeUInt32BE(bytes.length, 4);
  const parts = [header];
  for (let at = 0; at < bytes.length; at += 8)
    parts.push(Buffer.of(0xff), bytes.subarray(at, at + 8));
  return Buffer.concat(parts);
}

/** A REL of zeros. Each section is `index: [kind, size]`. */
export function makeRel(
  id: number,
  sections: Record<number, [string, number]>,
  version = 3,
): Buffer {
  const count = Math.max(0, ...Object.keys(sections).map(Number)) + 1;
  const table = [0x40, 0x48, 0x4c][version - 1];
  const head = Buffer.alloc(table + count * 8);
  head.writeUInt32BE(id, 0);
  head.writeUInt32BE(count, 0x0c);
  head.writeUInt32BE(table, 0x10);
  head.writeUInt32BE(version, 0x1c);
  let end = head.length;
  for (const [index, [kind, size]] of Object.entries(sections)) {
    const at = table + Number(index) * 8;
    head.writeUInt32BE(kind === 'bss' ? 0 : end + Number(kind === 'code'), at);
    head.writeUInt32BE(size, at + 4);
    if (kind !== 'bss') end += size;
  }
  return Buffer.concat([head], end);
}
