// Links as Kamek does. With KAMEK set to the real linker, that is used instead.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { wordsToBytes } from '../../gdb-proxy/ppc/instruction';
import { openElf } from '../../symbols/elf';
import { temporaryFolder } from './processes';

const PREFIXES = [
  '.init',
  '.fini',
  '.text',
  '.ctors',
  '.dtors',
  '.rodata',
  '.data',
  '.bss',
  '.kamek',
];
const [BRANCH, CALL, EXIT_POINT] = [3, 4, 5];

export interface KamekOptions {
  externals?: Map<string, number>;
  /** Links for this address. The result is then the bare code and data. */
  at?: number;
}

export function linkKamek(objects: string[], options: KamekOptions = {}): Buffer {
  return (process.env.KAMEK ? linkWithTool : link)(objects, options);
}

function linkWithTool(objects: string[], { externals = new Map(), at }: KamekOptions): Buffer {
  const [list, output] = ['externals.txt', 'out'].map((name) => join(temporaryFolder(), name));
  writeFileSync(
    list,
    [...externals].map(([name, value]) => `${name}=0x${value.toString(16)}\n`).join(''),
  );
  const how = at
    ? [`-static=0x${at.toString(16)}`, `-output-code=${output}`]
    : [`-output-kamek=${output}`];
  execFileSync(process.env.KAMEK, [...objects, `-externals=${list}`, ...how]);
  return readFileSync(output);
}

function link(objects: string[], { externals = new Map(), at: base = 0 }: KamekOptions): Buffer {
  const files = objects.map((path) => openElf(path));
  const [offsets, starts, pieces] = [new Map(), {}, []];
  let size = 0;
  for (const prefix of PREFIXES) {
    starts[prefix] = size;
    for (const file of files)
      for (const section of file.sections.filter(({ name }) => name.startsWith(prefix))) {
        offsets.set(section, size);
        pieces.push(Buffer.concat([file.data(section)], (section.size + 3) & ~3));
        size += pieces.at(-1).length;
      }
  }
  const memory = Buffer.concat(pieces);
  const all = files.flatMap(({ symbols }) => symbols).filter(({ section }) => offsets.has(section));
  const addressOf = (symbol) => {
    const named =
      symbol.binding === 'local'
        ? [symbol]
        : all.filter(({ name, binding }) => name === symbol.name && binding !== 'local');
    const winner = named.find(({ binding }) => binding === 'global') ?? named[0];
    return winner ? base + offsets.get(winner.section) + winner.value : externals.get(symbol.name);
  };

  const commands = [];
  const isFinal = (target) => base > 0 || target >= 0x80000000;
  for (const file of files)
    for (const section of file.sections.filter((each) => offsets.has(each)))
      for (const { offset, type, symbol, addend } of file.relocations(section)) {
        const [at, target] = [
          offsets.get(section) + offset,
          addressOf(file.symbols[symbol]) + addend,
        ];
        if (type === 10 && (base > 0 || !isFinal(target)))
          memory.writeInt32BE(memory.readInt32BE(at) | ((target - base - at) & 0x3fffffc), at);
        else if (at < starts['.kamek'] && (type === 10 || !isFinal(target)))
          commands.push((type << 24) | at, target);
        else if (type === 1) memory.writeUInt32BE(target, at);
        else memory.writeUInt16BE((type === 4 ? target : (target + 0x8000) >>> 16) & 0xffff, at);
      }
  for (let at = starts['.kamek']; at < size; at += 16) {
    const [type, first, second] = [4, 8, 12].map((offset) => memory.readUInt32BE(at + offset));
    if (type === BRANCH || type === CALL)
      commands.push(((type === CALL ? 65 : 64) << 24) | 0xfffffe, first, second);
    if (type !== EXIT_POINT) continue;
    const last = first - base + all.find((each) => each.size && addressOf(each) === first).size - 4;
    if (base > 0) memory.writeInt32BE(0x48000000 | ((second - base - last) & 0x3fffffc), last);
    else commands.push((64 << 24) | last, second);
  }
  const code = memory.subarray(0, starts['.bss']);
  if (base > 0) return code;
  const sizes = [
    starts['.kamek'] - code.length,
    code.length,
    starts['.ctors'],
    starts['.dtors'],
    0,
    0,
  ];
  return Buffer.concat([
    Buffer.from('Kamek\0\0\x02'),
    wordsToBytes(...sizes),
    code,
    wordsToBytes(...commands),
  ]);
}

export function asVersion1(binary: Buffer): Buffer {
  return Buffer.concat([Buffer.from('Kamek\0\0\x01'), binary.subarray(8, 16), binary.subarray(32)]);
}

/** For the regions P, E, J and K. */
export function asCodePul(binaries: Buffer[]): Buffer {
  const versions = binaries.map((binary) => Buffer.from(binary).fill(3, 7, 8));
  return Buffer.concat([wordsToBytes(...versions.map(({ length }) => length)), ...versions]);
}

/** What Newer's tool makes of a `.plf`: its code, and its relocations with a call hooked. */
export function asNewer(plf: string, hook: { at: number; name: string }) {
  const elf = openElf(plf);
  const text = elf.section('.text');
  const rows = [
    ...elf
      .relocations(text)
      .map(({ type, offset, symbol, addend }) => [
        type,
        offset,
        elf.symbols[symbol].value + addend,
      ]),
    [10, hook.at, elf.symbols.find(({ name }) => name === hook.name).value],
  ];
  const words = [
    12 + 8 * rows.length,
    ...rows.flatMap(([type, at], index) => [(type << 24) | index, at]),
    ...rows.map((row) => row[2]),
  ];
  const code = Buffer.concat([elf.data(text)], (text.size + 3) & ~3);
  return { code, relocations: Buffer.concat([Buffer.from('NewerREL'), wordsToBytes(...words)]) };
}
