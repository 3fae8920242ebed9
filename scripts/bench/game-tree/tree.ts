// A source and build tree in umbra's layout, as large as Twilight Princess times a scale.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cachedFolder } from '../../../test/support/cache';
import { Bytes } from '../../../test/support/elf-writer';
import { ROOT } from '../../../test/support/paths';
import { type LinkedPiece, linkPieces } from '../../../test/support/piece-linker';
import {
  BODY_LINE,
  COMMON_HEADER,
  LINES_PER_FUNCTION,
  methodName,
  type ObjectPlan,
  STEM_LENGTH,
  writeObject,
} from './objects';

export interface GameTree {
  root: string;
  /** Boots in Dolphin, and runs through `DEPTH` objects for ever. */
  elf: string;
  /** A line that the deepest of them runs. */
  source: string;
  line: number;
  header: string;
}

/** Twilight Princess has 110,000 symbols in 2,608 units. */
const MAIN = { objects: 709, functions: 23, variables: 14 };
const MODULES = { count: 757, objects: 1899, functions: 17, variables: 26 };
const DEPTH = 10;
const BUILD = join('build', 'GZ2E01');

/** `lis r1,0x8170`, `lis r3,0x8160`, the call, and back to the start. */
const startCode = (callee: string) => [0x3c208170, 0x3c608160, callee, 0x4bfffff4];

const stemOf = (prefix: string, index: number): string =>
  prefix + `${index}`.padStart(STEM_LENGTH - prefix.length, '0');
const folderOf = (stem: string): string =>
  stem.startsWith('d_a_') ? 'd/actor' : `m_${stem.slice(-1)}`;

/** Made once, under .cache/. It takes 700 MB of disk for each unit of `scale`. */
export async function gameTree(scale = 1): Promise<GameTree> {
  const folders = [__dirname, join(ROOT, 'test', 'support')];
  const makers = /^(objects|tree|.*-(writer|builder|linker))\.ts$/;
  const inputs = folders.flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => makers.test(name))
      .map((name) => readFileSync(join(folder, name))),
  );
  const root = await cachedFolder('game-trees', [...inputs, `${scale}`], (draft) =>
    writeTree(draft, scale),
  );
  const stem = callChain(scale)[DEPTH - 1];
  return {
    root,
    elf: join(root, BUILD, 'framework.elf'),
    source: join(root, 'src', folderOf(stem), `${stem}.cpp`),
    line: BODY_LINE,
    header: join(root, 'include', COMMON_HEADER),
  };
}

function callChain(scale: number): string[] {
  const stride = Math.floor((MAIN.objects * scale) / DEPTH);
  return Array.from({ length: DEPTH }, (_, index) => stemOf('m_Do_', index * stride));
}

function writeTree(root: string, scale: number): void {
  const write = (path: string, contents: string | Buffer): void => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), contents);
  };
  const compile = (plan: ObjectPlan, definesStage = false): LinkedPiece[] => {
    const { stem, functions } = plan;
    const { bytes, pieces } = writeObject(plan, definesStage);
    write(join(BUILD, 'src', folderOf(stem), `${stem}.o`), bytes);
    write(
      join('src', folderOf(stem), `${stem}.cpp`),
      '//\n'.repeat((functions + 1) * LINES_PER_FUNCTION),
    );
    write(join('include', folderOf(stem), `${stem}.h`), '//\n'.repeat(LINES_PER_FUNCTION));
    return pieces.map((piece) => ({ ...piece, origin: `${stem}.o` }));
  };
  write(join('include', COMMON_HEADER), '//\n'.repeat(LINES_PER_FUNCTION));

  const chain = callChain(scale);
  const stems = Array.from({ length: Math.round(MAIN.objects * scale) }, (_, index) =>
    stemOf('m_Do_', index),
  );
  const pieces = stems.flatMap((stem) => {
    const next = chain.includes(stem) ? chain[chain.indexOf(stem) + 1] : undefined;
    return compile({ ...MAIN, stem, callee: next && methodName(next, 0) }, stem === stems.at(-1));
  });
  const code = startCode(methodName(chain[0], 0));
  const start: LinkedPiece = {
    name: '__start',
    binding: 'global',
    size: code.length * 4,
    code,
    origin: '__start.o',
  };
  const main = linkPieces([start, ...pieces]);
  write(join(BUILD, 'framework.elf'), main.elf);
  write(join(BUILD, 'framework.elf.MAP'), main.map);

  const count = Math.round(MODULES.count * scale);
  const modules = Array.from({ length: count }, (_, index) => {
    const own: string[] = [];
    for (let at = index; at < MODULES.objects * scale; at += count) own.push(stemOf('d_a_', at));
    const [name] = own;
    const linked = linkPieces(
      own.flatMap((stem) => compile({ ...MODULES, stem })),
      'module',
    );
    write(join(BUILD, name, `${name}.plf`), linked.elf);
    write(join(BUILD, name, `${name}.plf.MAP`), linked.map);
    write(join(BUILD, name, `${name}.rel`), relFile(index + 1, linked.sections));
    return { name, module_id: index + 1, units: own.map(unitOf) };
  });
  const config = {
    version: '1.0.0',
    name: 'framework',
    module_id: 0,
    units: stems.map(unitOf),
    modules,
  };
  write(join(BUILD, 'config.json'), JSON.stringify(config, undefined, 2));
}

function unitOf(stem: string): object {
  const name = `${folderOf(stem)}/${stem}`;
  return { object: `build/GZ2E01/obj/${name}.o`, name: `${name}.cpp`, autogenerated: false };
}

/** Version 1, with no relocations. */
function relFile(id: number, [text, data]: Buffer[]): Buffer {
  const [table, body] = [0x40, 0x58];
  const file = new Bytes().words(id, 0, 0, 3, table, 0, 0, 1);
  file.grow(table - file.length);
  file.words(0, 0, body | 1, text.length, body + text.length, data.length);
  return file.raw(text).raw(data).contents;
}
